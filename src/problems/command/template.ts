import {
  chmodSync,
  constants,
  copyFileSync,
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
import { suggest } from '../../config/suggestion';
import type { Point } from '../../parameters/ranges';
import { digestOf, fileFingerprint } from '../fingerprint';
import { isCode } from './mentions';
import { oldResults } from './oldResults';
import type { CommandSettings, SolverContext } from './settings';
import { SolverEdited } from './solverVersion';
import { filledFile, placeholdersInFile } from './templateText';
import { isToolFile } from './toolFiles';

/** A larger file is copied without a look for placeholders. */
const LARGEST_TEXT_BYTES = 256 * 2 ** 20;
const MAX_ENTRIES = 20_000;
const LISTED_MISTAKES = 10;
/** Files are held in memory up to these sizes, each and in all, so that an edit during a run reaches no solve. */
const [LARGEST_HELD_BYTES, MOST_HELD_BYTES] = [2 ** 20, 64 * 2 ** 20];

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
    if (isToolFile(join(folder, own))) continue;
    const name = prefix + own;
    const stats = statSync(join(folder, own), { throwIfNoEntry: false });
    if (!stats) yield { name, kind: 'dangling link', mode: 0 };
    else if (stats.isFile()) yield { name, kind: 'file', mode: stats.mode };
    else if (stats.isDirectory()) {
      yield { name, kind: 'folder', mode: stats.mode };
      yield* entriesIn(root, `${name}/`, [...ancestors, folder]);
    }
  }
}

/** The case folder that is copied for each solve, with the parameters filled in. */
export class Template {
  readonly folder: string;
  /** Changes when a file does, and not when the folder moves. */
  readonly fingerprint: string;
  private readonly entries: Entry[] = [];
  /** The small files and those with placeholders, as they were at the start. */
  private readonly held = new Map<string, Buffer>();
  private readonly withPlaceholders = new Set<string>();
  private readonly fingerprints = new Map<string, string>();

  /** Throws if the placeholders and the parameters do not match. */
  constructor(
    written: string,
    { solve, output, fixed, varying, historyAt }: CommandSettings,
    context: SolverContext,
  ) {
    const folder = (this.folder = userPath(context.folder, written));
    atUserPath(folder, () => {
      if (!statSync(folder).isDirectory()) throw InputError.at(folder, '"template" must name a folder.');
      const old = new Set(oldResults(folder, output));
      const isOutput = ({ name }: Entry): boolean => old.has(resolve(folder, name));
      for (const entry of entriesIn(folder))
        if (!isOutput(entry) && this.entries.push(entry) > MAX_ENTRIES)
          throw InputError.at(folder, `a template may hold ${MAX_ENTRIES} files, and this one has more.`);
    });
    this.readFiles([...varying, ...Object.keys(fixed)], historyAt ? ['inputs'] : [], solve);
    for (const { name, kind } of this.entries)
      this.fingerprints.set(name, kind === 'file' ? fileFingerprint(name, folder) : kind);
    this.fingerprint = digestOf([...this.fingerprints]);
  }

  /** The names and texts of the files that may lead to others outside the template. */
  scripts(): [name: string, text: string][] {
    return [...this.held].flatMap(([name, bytes]): [string, string][] =>
      isCode(basename(name), bytes.toString('latin1', 0, 2)) || bytes.includes('#include')
        ? [[name, bytes.toString('utf8', 0, LARGEST_HELD_BYTES)]]
        : [],
    );
  }

  /** Makes the case for one point in a new folder. */
  copyTo(target: string, values: Point): void {
    mkdirSync(target, { recursive: true });
    for (const { name, kind, mode } of this.entries) {
      const [from, to, bytes] = [join(this.folder, name), join(target, name), this.held.get(name)];
      atUserPath(from, () => {
        if (kind === 'folder') return mkdirSync(to);
        if (kind === 'dangling link') return symlinkSync(readlinkSync(from), to);
        if (bytes) writeFileSync(to, this.withPlaceholders.has(name) ? filledFile(bytes, values) : bytes);
        else {
          copyFileSync(from, to, constants.COPYFILE_FICLONE);
          if (fileFingerprint(name, this.folder) !== this.fingerprints.get(name))
            throw new SolverEdited(from, 'code');
        }
        // The solver may rewrite its inputs, even if the template is read-only.
        chmodSync(to, mode | constants.S_IWUSR);
      });
    }
  }

  /** Holds the files that it can, and checks their placeholders. */
  private readFiles(needed: string[], optional: string[], solve: string[]): void {
    const parameters = [...needed, ...optional];
    const unused = new Set(needed.filter((name) => !solve.some((arg) => arg.includes(`{${name}}`))));
    const mistakes: Mistake[] = [];
    let room = MOST_HELD_BYTES;
    for (const { name: file } of this.entries.filter(({ kind }) => kind === 'file')) {
      const source = join(this.folder, file);
      const bytes = atUserPath(source, () =>
        statSync(source).size > LARGEST_TEXT_BYTES ? undefined : readFileSync(source),
      );
      if (!bytes) continue;
      if (bytes.length <= Math.min(LARGEST_HELD_BYTES, room)) {
        this.held.set(file, bytes);
        room -= bytes.length;
      }
      for (const { name, line, isEscaped } of placeholdersInFile(bytes, parameters)) {
        this.held.set(file, bytes);
        this.withPlaceholders.add(file);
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
