import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { fillPlaceholders } from '../../config/placeholders';
import { pointKey, type Point } from '../../parameters/ranges';
import { digestOf, fileFingerprint, filesNamedBy } from '../fingerprint';
import type { CommandSettings, SolverContext } from './settings';
import { Solve } from './solve';
import { Template } from './template';

const STORE_NAME = 'wglasdi-solves';
/** Windows limits the length of a whole path. */
const LONGEST_READABLE_NAME = 48;

function readableName(point: Point): string {
  return Object.keys(point)
    .sort()
    .map(
      (name) =>
        `${name}${typeof point[name] === 'string' ? `-${point[name]}` : Number(point[name].toPrecision(6))}`,
    )
    .join('_')
    .replace(/[^\w.-]/g, '')
    .slice(0, LONGEST_READABLE_NAME);
}

/** The folder of solves beside the config. Each is filed under all that could change its result. */
export class SolveStore {
  readonly identity: string;
  private readonly root: string;
  private readonly template?: { written: string; files: Template; fingerprint: string };

  private readonly solves = new Map<string, Solve>();
  /** By name, as they were when the store was opened. */
  private readonly fingerprints: Map<string, string>;
  private readonly commandDigest: string;

  constructor(
    private readonly settings: CommandSettings,
    private readonly context: SolverContext,
  ) {
    const { solve, format, dependsOn, fixed, template: written, output } = settings;
    if (written !== undefined) {
      const files = new Template(written, settings, context);
      this.template = { written, files, fingerprint: files.fingerprint() };
    }
    const names = [...this.filesNamedBy(solve), ...dependsOn].sort();
    this.root = join(context.folder, STORE_NAME);
    this.fingerprints = new Map(names.map((name) => [name, fileFingerprint(name, context.folder)]));
    const ofTemplate = this.template ? [this.template.fingerprint, output] : [];
    this.commandDigest = digestOf([solve, format, [...this.fingerprints], ...ofTemplate]);
    this.identity = digestOf([this.commandDigest, pointKey(fixed)]);
  }

  solveAt(point: Point): Solve {
    const parameters = { ...this.settings.fixed, ...point };
    const key = pointKey(parameters);
    let solve = this.solves.get(key);
    if (!solve) {
      const digest = digestOf([this.commandDigest, key, this.ownFingerprints(parameters)]);
      const folder = join(this.root, `${readableName(parameters)}-${digest.slice(0, 12)}`);
      solve = new Solve(point, folder, this.settings, this.context, this.template?.files);
      this.solves.set(key, solve);
    }
    return solve;
  }

  /** The solver's files that have been edited or removed since the store was opened. */
  changedFiles(): string[] {
    const differs = (now: () => string, before?: string): boolean => {
      try {
        return now() !== before;
      } catch {
        return true;
      }
    };
    const { template, fingerprints, context } = this;
    return [
      ...[...fingerprints.keys()].filter((name) =>
        differs(() => fileFingerprint(name, context.folder), fingerprints.get(name)),
      ),
      ...(template && differs(() => template.files.fingerprint(), template.fingerprint)
        ? [template.written]
        : []),
    ];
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
