import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, resolve, sep } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { fillPlaceholders } from '../../config/placeholders';
import { pointKey, START, type Point } from '../../parameters/ranges';
import { digestOf, fileFingerprint, filesNamedBy } from '../fingerprint';
import { isCode } from './mentions';
import type { CommandSettings, SolverContext } from './settings';
import { Solve } from './solve';
import { findSolverFiles, type FileRole } from './solverFiles';
import { SolverVersion } from './solverVersion';
import { Template } from './template';
import { STORE_NAME } from './toolFiles';

/** Windows limits the length of a whole path. */
const LONGEST_READABLE_NAME = 48;

function readableName(point: Point): string {
  return Object.keys(point)
    .sort()
    .map((name) =>
      typeof point[name] === 'string'
        ? `${name === START ? '' : `${name}-`}${point[name]}`
        : `${name}${Number(point[name].toPrecision(6))}`,
    )
    .join('_')
    .replace(/[^\w.-]/g, '')
    .slice(0, LONGEST_READABLE_NAME);
}

/** The folder of solves beside the config. Each is filed under all that could change its result. */
export class SolveStore {
  readonly identity: string;
  readonly version: SolverVersion;
  /** The files whose change has made a stored solve useless. */
  readonly outdatedBy = new Set<string>();
  private readonly root: string;
  private readonly template?: Template;

  private readonly solves = new Map<string, Solve>();
  /** By name, as they were when the store was opened. */
  private readonly fingerprints: Map<string, string>;
  private readonly commandDigest: string;

  constructor(
    private readonly settings: CommandSettings,
    private readonly context: SolverContext,
  ) {
    const { solve, format, dependsOn, fixed, template: written, output } = settings;
    if (written !== undefined) this.template = new Template(written, settings, context);
    const names = [...this.filesNamedBy(solve), ...dependsOn].sort();
    this.root = join(context.folder, STORE_NAME);
    this.fingerprints = new Map(names.map((name) => [name, fileFingerprint(name, context.folder)]));
    const ofTemplate = this.template ? [this.template.fingerprint, output] : [];
    this.commandDigest = digestOf([solve, format, [...this.fingerprints], ...ofTemplate]);
    this.identity = digestOf([this.commandDigest, pointKey(fixed)]);
    const inDigest = names.map((name) => resolve(context.folder, name));
    this.version = new SolverVersion(this.solverFiles(), context.folder, this.root, inDigest);
  }

  solveAt(point: Point): Solve {
    const parameters = { ...this.settings.fixed, ...point };
    const key = pointKey(parameters);
    let solve = this.solves.get(key);
    if (!solve) {
      const history = this.settings.historyAt ? [this.settings.historyAt(point)] : [];
      const digest = digestOf([this.commandDigest, key, this.ownFingerprints(parameters), ...history]);
      const folder = join(this.root, `${readableName(parameters)}-${digest.slice(0, 12)}`);
      // The solves of another version stay, for when it is put back.
      for (let number = 1; !solve; number++) {
        const own = number > 1 ? `${folder}-${number}` : folder;
        const candidate = new Solve(point, own, this.settings, this.context, this.version, this.template);
        const difference = candidate.changedFile();
        if (difference === undefined) solve = candidate;
        else if (candidate.isSolved()) this.outdatedBy.add(difference);
      }
      this.solves.set(key, solve);
    }
    return solve;
  }

  /** Makes the store, or a folder in it, and returns its path. */
  makeFolder(name: string = ''): string {
    const [folder, ignoreFile] = [join(this.root, name), join(this.root, '.gitignore')];
    atUserPath(this.root, () => {
      mkdirSync(folder, { recursive: true });
      if (!existsSync(ignoreFile)) writeFileSync(ignoreFile, '*\n');
    });
    return folder;
  }

  /** In the store, as a solver in a container may see nothing outside the config's folder. */
  makeScratchFolder(purpose: string): string {
    return atUserPath(this.root, () => mkdtempSync(join(this.makeFolder(), `${purpose}-`)));
  }

  /** Apart from those in the template, which every solve gets as they were at the start. */
  private solverFiles(): Map<string, FileRole> {
    const { settings, context, template, root } = this;
    const dependsOn = settings.dependsOn.map((name) => resolve(context.folder, name));
    const home = template ? join(root, 'point', 'copy') : context.folder;
    const found = findSolverFiles(settings.solve, home, template?.scripts() ?? [], dependsOn);
    for (const path of found.keys())
      if (template && path.startsWith(template.folder + sep)) found.delete(path);
    const named = this.filesNamedBy(settings.solve).filter((name) => isCode(name));
    for (const path of [...dependsOn, ...named]) found.set(resolve(context.folder, path), 'code');
    return found;
  }

  /** With a template, a relative path is one in the copy, which the template's own fingerprint covers. */
  private filesNamedBy(command: string[]): string[] {
    return filesNamedBy(command, this.context.folder).filter((name) => !this.template || isAbsolute(name));
  }

  /** Of the files that only this point names, as in "mesh-{n}.msh". */
  private ownFingerprints(parameters: Point): string[] {
    return this.filesNamedBy(fillPlaceholders(this.settings.solve, parameters))
      .filter((name) => !this.fingerprints.has(name))
      .map((name) => fileFingerprint(name, this.context.folder));
  }
}
