// Finds the files that a solver is made of: those that its command names, those that they name, and so on.
import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { isCode, isModuleName, mentionsInCommand, mentionsInFile, type Mentions } from './mentions';
import { isToolFile } from './toolFiles';

/** Only the user changes code. Data may also be something that the solver writes, such as a program that it builds. */
export type FileRole = 'code' | 'data';

const MAX_FILES = 2000;
const LARGEST_SCANNED_BYTES = 2 ** 20;
const MODULE_PATHS = ['PYTHONPATH', 'MATLABPATH', 'OCTAVE_PATH', 'JULIA_LOAD_PATH', 'NODE_PATH'];
/** What is loaded when its folder is. */
const PACKAGE_FILE = /^(__init__\.py|__main__\.py|index\.[cm]?js)$/;
const NO_INPUT = /\.(log|out|err|md|rst|pdf|pyc)$|^log(\.|$)/i;
/** Installed software differs between the machines that share a store, without making it another solver. */
const INSTALLED =
  /^\/(usr\/(?!local\/|home\/|people\/|users\/)|s?bin\/|lib|etc\/|proc\/|sys\/|System\/)|^[a-z]:\\(windows|program files)|[\\/](site-packages|node_modules)[\\/]/i;
const INTERPRETER =
  /^(python[\d.]*|node|julia|rscript|matlab|octave|perl|ruby|\w{0,2}sh|env|wglasdi)(\.exe)?$/i;

/** Most words are not paths, and some could not be one. */
function orNothing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

const statOf = (path: string): Stats | undefined =>
  orNothing(() => statSync(path, { throwIfNoEntry: false }));

function textOf(path: string, { size }: Stats): string | undefined {
  const bytes = size > LARGEST_SCANNED_BYTES ? undefined : orNothing(() => readFileSync(path));
  return bytes && !bytes.includes(0) ? bytes.toString() : undefined;
}

const foldersOf = (variable: string): string[] =>
  process.env[variable]?.split(delimiter).filter(Boolean) ?? [];

class Search {
  readonly found = new Map<string, FileRole>();
  private readonly seen = new Set<string>();
  /** Where a name without a path is looked for, with what each holds. */
  private readonly folders = new Map<string, string[]>();
  private readonly names = new Set<string>();
  private readonly modules = new Set<string>();
  private readonly programs = new Set<string>();
  private readonly written = new Set<string>();

  /** `home` is where the command runs. */
  constructor(private readonly home: string) {
    for (const folder of ['.', ...MODULE_PATHS.flatMap(foldersOf)]) this.enter(resolve(home, folder));
  }

  follow({ paths, modules, programs, written }: Mentions, from: string = this.home): void {
    for (const name of written) this.written.add(name);
    for (const module of modules) this.modules.add(module);
    for (const program of programs) this.programs.add(program);
    for (const path of new Set(paths.map((one) => one.replaceAll('\\', '/')))) {
      // The start of a path may be a variable, as in $HERE/lib/mesh.geo.
      for (const name of path.split('/')) this.names.add(name);
      if (/\/|^\.\.$/.test(path) && /[^/]/.test(path))
        for (const start of [from, this.home]) this.add(resolve(start, path));
    }
  }

  /** Each file and folder that is found may lead to more. */
  finish(): void {
    for (let count = -1; count < this.seen.size;) {
      count = this.seen.size;
      for (const [folder, names] of this.folders)
        for (const name of names) if (this.isMentioned(folder, name)) this.add(join(folder, name));
      for (const folder of foldersOf('PATH').filter(isAbsolute))
        for (const name of INSTALLED.test(folder + sep) ? [] : (orNothing(() => readdirSync(folder)) ?? []))
          if (this.programs.has(name.replace(/\.exe$/i, '')) && !INTERPRETER.test(name))
            this.add(join(folder, name));
    }
    for (const path of this.found.keys()) if (this.written.has(basename(path))) this.found.set(path, 'data');
  }

  private isMentioned(folder: string, name: string): boolean {
    if (this.names.has(name)) return true;
    const [stem] = name.split('.');
    if (PACKAGE_FILE.test(name)) return this.modules.has(basename(folder));
    return (
      this.modules.has(stem) &&
      (isModuleName(name) || (name === stem && !!statOf(join(folder, name))?.isDirectory()))
    );
  }

  private enter(folder: string): void {
    if (!this.folders.has(folder))
      this.folders.set(folder, orNothing(() => readdirSync(folder).sort()) ?? []);
  }

  private add(path: string): void {
    if (this.seen.has(path) || this.found.size >= MAX_FILES) return;
    this.seen.add(path);
    const [name, stats] = [basename(path), statOf(path)];
    const isInstalled = INSTALLED.test(path + sep) && !INSTALLED.test(this.home + sep);
    if (!stats || isInstalled || isToolFile(path)) return;
    if (stats.isDirectory()) return this.enter(path);
    if (!stats.isFile() || INTERPRETER.test(name)) return;
    const text = textOf(path, stats);
    const role = isCode(name, text) ? 'code' : 'data';
    // An empty file is a signal, such as one to stop.
    if (role === 'data' && (stats.size === 0 || (NO_INPUT.test(name) && name !== 'a.out'))) return;
    this.found.set(path, role);
    if (text === undefined) return;
    if (role === 'code') this.enter(dirname(path));
    this.follow(mentionsInFile(name, text), dirname(path));
  }
}

/** By their full paths. The command runs in `home`, and `scripts` are the names and texts of a template's files there. */
export function findSolverFiles(
  command: string[],
  home: string,
  scripts: [name: string, text: string][],
  dependsOn: string[],
): Map<string, FileRole> {
  const search = new Search(home);
  search.follow(mentionsInCommand(command));
  for (const [name, text] of scripts)
    search.follow(mentionsInFile(basename(name), text), dirname(join(home, name)));
  search.follow({ paths: dependsOn, modules: [], programs: [], written: [] });
  search.finish();
  return search.found;
}
