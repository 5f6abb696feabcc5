// A solve belongs to the solver that made it. Each records the solver's files as they were, and is reused only while they are so.
import { readFileSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../config/inputError';
import { writeAtomically } from '../../formats/atomicWrite';
import { fileFingerprint, isFile } from '../fingerprint';
import type { FileRole } from './solverFiles';

/** In a solve's folder. */
const RECORD_FILE = 'solver.json';
/** In the store: the data files that changed during the latest solve, and so are taken for the solver's own output. */
const WRITTEN_FILE = 'written.json';
/** Stands for the fingerprint of a data file that changed during a solve. */
const REWRITTEN = 'rewritten';

const texts = z.record(z.string(), z.string());
/** Fingerprints by name. `stamps` are those of the data files at the start, and go once the solve has ended. */
const recordSchema = z.object({ code: texts, data: texts, stamps: texts.optional() });
type SolveRecord = z.output<typeof recordSchema>;

function readJson<T>(path: string, schema: z.ZodType<T>): T | undefined {
  try {
    return schema.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    return undefined;
  }
}

export class SolverEdited extends InputError {
  constructor(source: string, role: FileRole) {
    const ifOutput = role === 'data' ? ' If the solver itself writes it, end its name in ".log".' : '';
    const cause = `this file of the solver changed while it was in use, and solves of two versions must not be mixed. Start again to use it as it is now, or put it back to go on with the solves so far.${ifOutput}`;
    super([{ source, cause }]);
  }
}

/** The solver's files as they were when the store was opened. Names are relative to the config's `folder`, which may move. */
export class SolverVersion {
  private readonly files: Record<FileRole, Record<string, string>> = { code: {}, data: {} };
  private readonly known = new Map<string, { stamp: string; fingerprint: string }>();
  /** The data files that a whole solve has left alone, which shows that the solver only reads them. */
  private readonly inputs = new Set<string>();
  private readonly written: string[];
  private edit?: SolverEdited;

  constructor(
    found: Map<string, FileRole>,
    private readonly folder: string,
    private readonly store: string,
    /** The full paths of those that the name of a solve's folder vouches for. */
    private readonly inDigest: string[],
  ) {
    for (const [path, role] of found) {
      const own = relative(folder, path).replaceAll(sep, '/');
      const name = isAbsolute(own) || own.startsWith('../../') ? path : own;
      const fingerprint = this.fingerprintOf(name);
      if (fingerprint) this.files[role][name] = fingerprint;
    }
    this.written = readJson(join(store, WRITTEN_FILE), z.array(z.string())) ?? [];
  }

  /** Of each file but those that the solver writes. */
  fingerprints(): Record<string, string> {
    const data = Object.entries(this.files.data).filter(([name]) => !this.written.includes(name));
    return { ...this.files.code, ...Object.fromEntries(data) };
  }

  /** The first file that is not as it was for the solve in this folder. One that is gone says nothing: the store may have moved. */
  differenceFrom(solve: string, result: string): string | undefined {
    const record = readJson(join(solve, RECORD_FILE), recordSchema);
    if (!record) return this.codeNewerThan(result);
    return Object.entries({ ...record.code, ...(!record.stamps && record.data) }).find(([name, then]) => {
      const now = this.files.code[name] ?? this.files.data[name] ?? this.fingerprintOf(name);
      return now !== undefined && now !== then && !(then === REWRITTEN && this.written.includes(name));
    })?.[0];
  }

  /** Throws if the solver has been edited, even if it was put back since: a solve that is under way may have read the edit. */
  checkUnedited(): void {
    const { code, data } = this.files;
    const edited =
      Object.keys(code).find((name) => this.fingerprintOf(name) !== code[name]) ??
      [...this.inputs].find((name) => (this.fingerprintOf(name) ?? data[name]) !== data[name]);
    if (edited)
      this.edit ??= new SolverEdited(resolve(this.folder, edited), edited in code ? 'code' : 'data');
    if (this.edit) throw this.edit;
  }

  recordStart(solve: string): void {
    const present = Object.keys(this.files.data).filter((name) => this.fingerprintOf(name));
    const each = (of: (name: string) => string | undefined): Record<string, string> =>
      Object.fromEntries(present.map((name) => [name, of(name) ?? REWRITTEN]));
    this.write(solve, {
      code: this.files.code,
      data: each((name) => this.fingerprintOf(name)),
      stamps: each((name) => this.stampOf(name)),
    });
  }

  /** Throws if the solver was edited meanwhile. */
  recordEnd(solve: string): void {
    const {
      code = this.files.code,
      data = {},
      stamps,
    } = readJson(join(solve, RECORD_FILE), recordSchema) ?? {};
    const written: string[] = [];
    for (const [name, stamp] of Object.entries(stamps ?? {})) {
      if (this.inputs.has(name) || !isFile(resolve(this.folder, name))) continue;
      if (this.stampOf(name) !== stamp) written.push(name);
      else if (name in this.files.data) this.inputs.add(name);
    }
    if (stamps) writeAtomically(join(this.store, WRITTEN_FILE), JSON.stringify(written));
    this.checkUnedited();
    this.write(solve, {
      code,
      data: { ...data, ...Object.fromEntries(written.map((name) => [name, REWRITTEN])) },
    });
  }

  private write(solve: string, record: SolveRecord): void {
    writeAtomically(join(solve, RECORD_FILE), `${JSON.stringify(record, undefined, 2)}\n`);
  }

  /** A solve from before there were records has only its date to go by. */
  private codeNewerThan(result: string): string | undefined {
    const dateOf = (path: string): number =>
      statSync(resolve(this.folder, path), { throwIfNoEntry: false })?.mtimeMs ?? NaN;
    return Object.keys(this.files.code).find(
      (name) => !this.inDigest.includes(resolve(this.folder, name)) && dateOf(name) > dateOf(result),
    );
  }

  /** Changes whenever the file is written, even with the same contents. */
  private stampOf(name: string): string | undefined {
    const stats = statSync(resolve(this.folder, name), { throwIfNoEntry: false });
    return stats && `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  }

  /** Nothing for a file that is gone or cannot be read. */
  private fingerprintOf(name: string): string | undefined {
    try {
      const stamp = this.stampOf(name);
      if (stamp === undefined) return undefined;
      if (this.known.get(name)?.stamp !== stamp)
        this.known.set(name, { stamp, fingerprint: fileFingerprint(name, this.folder) });
      return this.known.get(name)?.fingerprint;
    } catch {
      return undefined;
    }
  }
}
