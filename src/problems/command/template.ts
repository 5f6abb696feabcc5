import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { userPath } from '../../config/casesTable';
import { atUserPath, InputError, type Mistake } from '../../config/inputError';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { suggest } from '../../config/suggestion';
import { hasFoamResults, isFoamCase } from '../../formats/openfoam/foamSeries';
import type { Point } from '../../parameters/ranges';
import { digestOf, fileFingerprint } from '../fingerprint';
import type { CommandSettings, SolverContext } from './settings';
import { filledFile, placeholdersInFile } from './templateText';

/** A larger file is copied without a look for placeholders. */
const LARGEST_TEXT_BYTES = 256 * 2 ** 20;
const MAX_ENTRIES = 20_000;
const LISTED_MISTAKES = 10;
/** What may lie in a case folder without being part of the case. */
const NOT_OF_THE_CASE = /^(wglasdi-solves|\.git|\.vscode|\.DS_Store|__pycache__)$|\.runs$/;

/** A path in the template, with forward slashes. A link counts as what it leads to, unless that is nothing yet. */
interface Entry {
  name: string;
  kind: 'folder' | 'file' | 'dangling link';
  mode: number;
}

function* entriesIn(root: string, prefix: string = '', ancestors: string[] = []): Generator<Entry> {
  const folder = realpathSync(join(root, prefix));
  if (ancestors.includes(folder))
    throw InputError.at(join(root, prefix), 'this link leads to a folder that holds it.');
  for (const own of readdirSync(folder).sort()) {
    if (NOT_OF_THE_CASE.test(own) || own.endsWith(CONFIG_SUFFIX)) continue;
    const name = prefix + own;
    const stats = statSync(join(folder, own), { throwIfNoEntry: false });
    if (!stats) yield { name, kind: 'dangling link', mode: 0 };
    else if (stats.isFile()) yield { name, kind: 'file', mode: stats.mode };
    else if (stats.isDirectory() && !isRun(join(folder, own))) {
      yield { name, kind: 'folder', mode: stats.mode };
      yield* entriesIn(root, `${name}/`, [...ancestors, folder]);
    }
  }
}

const isRun = (folder: string): boolean =>
  ['run.json', 'train.log'].every((name) => existsSync(join(folder, name)));

/** The case folder that is copied for each solve, with the parameters filled in. */
export class Template {
  readonly folder: string;
  private readonly entries: Entry[] = [];
  /** The files with placeholders, as they were at the start. */
  private readonly texts = new Map<string, Buffer>();

  /** Throws if the placeholders and the parameters do not match. */
  constructor(written: string, { solve, output, fixed, varying }: CommandSettings, context: SolverContext) {
    const folder = (this.folder = userPath(context.folder, written));
    atUserPath(folder, () => {
      if (!statSync(folder).isDirectory()) throw InputError.at(folder, '"template" must name a folder.');
      // An output from an earlier run would pass for that of a solve which wrote none.
      const isOutput = ({ name, kind }: Entry): boolean =>
        kind === 'file' &&
        output !== undefined &&
        resolve(folder, name) === resolve(userPath(folder, output));
      for (const entry of entriesIn(folder))
        if (!isOutput(entry) && this.entries.push(entry) > MAX_ENTRIES)
          throw InputError.at(folder, `a template may hold ${MAX_ENTRIES} files, and this one has more.`);
    });
    this.findPlaceholders([...varying, ...Object.keys(fixed)], solve);
    if (isFoamCase(folder) && hasFoamResults(folder))
      context.note(
        `warning: ${folder} holds times after 0. Every solve starts with a copy of them, and they are read as part of it.`,
      );
  }

  /** Changes when a file does, and not when the folder moves. */
  fingerprint(): string {
    return digestOf(
      this.entries.map(({ name, kind }) => [
        name,
        kind === 'file' ? fileFingerprint(name, this.folder) : kind,
      ]),
    );
  }

  /** Makes the case for one point in a new folder. */
  copyTo(target: string, values: Point): void {
    mkdirSync(target, { recursive: true });
    for (const { name, kind, mode } of this.entries) {
      const [from, to, text] = [join(this.folder, name), join(target, name), this.texts.get(name)];
      atUserPath(from, () => {
        if (kind === 'folder') return mkdirSync(to);
        if (kind === 'dangling link') return symlinkSync(readlinkSync(from), to);
        if (text) writeFileSync(to, filledFile(text, values));
        else copyFileSync(from, to, constants.COPYFILE_FICLONE);
        // The solver may rewrite its inputs, even if the template is read-only.
        chmodSync(to, mode | constants.S_IWUSR);
      });
    }
  }

  private findPlaceholders(parameters: string[], solve: string[]): void {
    const unused = new Set(parameters.filter((name) => !solve.some((arg) => arg.includes(`{${name}}`))));
    const mistakes: Mistake[] = [];
    for (const { name: file } of this.entries.filter(({ kind }) => kind === 'file')) {
      const source = join(this.folder, file);
      const bytes = atUserPath(source, () =>
        statSync(source).size > LARGEST_TEXT_BYTES ? Buffer.of() : readFileSync(source),
      );
      for (const { name, line, isEscaped } of placeholdersInFile(bytes, parameters)) {
        this.texts.set(file, bytes);
        if (isEscaped) continue;
        unused.delete(name);
        if (parameters.includes(name) || mistakes.length >= LISTED_MISTAKES) continue;
        const cause = `{{${name}}} matches no parameter. ${suggest(name, parameters)} For the text itself, write {{!${name}}}.`;
        mistakes.push({ source, line, cause });
      }
    }
    for (const name of unused)
      mistakes.push({
        source: this.folder,
        cause: `no text file in "${basename(this.folder)}" uses parameter "${name}". Write {{${name}}} where its value belongs.`,
      });
    if (mistakes.length > 0) throw new InputError(mistakes);
  }
}
