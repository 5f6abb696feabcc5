// CalculiX's input deck: cards that begin with a *KEYWORD and its options, each with lines of data.
import { existsSync, realpathSync } from 'node:fs';
import { FormatError, inFile, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { memberPath, memberSize, readMember } from '../series/memberFiles';
import { decodeText } from '../text/text';

export interface Card {
  /** In capitals and without blanks, as the solver reads it. So are the names of the options. */
  keyword: string;
  options: Map<string, string>;
  /** Its data, which may go on in a file that is included. */
  texts: { file: string; firstLine: number; text: string }[];
}

export interface DataLine {
  cells: string[];
  refuse(cause: string): FormatError;
}

/** The deck that a result file is named after, if it is there. */
export function deckBeside(resultPath: string): string | undefined {
  return ['.inp', '.INP']
    .map((extension) => resultPath.replace(/\.frd$/i, extension))
    .find((path) => path !== resultPath && existsSync(path));
}

const withoutBlanks = (text: string): string => text.replace(/\s/g, '');

function cardOf(line: string): Card {
  const [keyword, ...options] = line.trim().slice(1).split(',');
  const pairs = options.map((option): [string, string] => {
    const [name, ...value] = option.split('=');
    return [withoutBlanks(name).toUpperCase(), value.join('=').trim()];
  });
  return { keyword: withoutBlanks(keyword).toUpperCase(), options: new Map(pairs), texts: [] };
}

/** With each *INCLUDE replaced by its file, whose path counts from the main deck's folder. */
export function readDeck(path: string): Card[] {
  const cards: Card[] = [];
  let [bytes, files] = [0, 0];
  const add = (file: string, open: string[]): void =>
    inFile(file, () => {
      checkLimit((bytes += memberSize(file)), LIMITS.textBytes, 'bytes in the deck');
      checkLimit(++files, LIMITS.includedFiles, 'files in the deck');
      if (open.includes(realpathSync(file)))
        throw new FormatError('the files include one another in a circle.');
      const text = decodeText(readMember(file)).replace(/\r\n?/g, '\n');
      let [start, line] = [0, 1];
      const addData = (end: number): void => {
        cards.at(-1)?.texts.push({ file, firstLine: line, text: text.slice(start, end) });
        for (let at = text.indexOf('\n', start); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) line++;
      };
      for (const { 0: header, index } of text.matchAll(/^[ \t]*\*(?!\*).*/gm)) {
        addData(index);
        start = index + header.length;
        const card = cardOf(header);
        if (card.keyword !== 'INCLUDE') {
          cards.push(card);
          continue;
        }
        const written = (card.options.get('INPUT') ?? '').replaceAll('"', '');
        if (!existsSync(memberPath(path, written)))
          throw new FormatError(`at line ${line}, it includes ${quote(written)}, which is missing.`, line);
        add(memberPath(path, written), [...open, realpathSync(file)]);
      }
      addData(text.length);
    });
  add(path, []);
  return cards;
}

export function* dataLines({ texts }: Card): Generator<DataLine, void, void> {
  for (const { file, firstLine, text } of texts)
    for (let [start, next] = [0, firstLine]; start < text.length; next++) {
      const end = (text.indexOf('\n', start) + 1 || text.length + 1) - 1;
      const [line, written] = [next, withoutBlanks(text.slice(start, end))];
      start = end + 1;
      if (written.startsWith('**')) continue;
      const cells = written.split(',');
      while (cells.at(-1) === '') cells.pop();
      if (cells.length > 0)
        yield {
          cells,
          refuse: (cause): FormatError => new FormatError(`at line ${line}, ${cause}`, line, file),
        };
    }
}

export const nameKey = (name: string): string => withoutBlanks(name).toUpperCase();
