import { appendFileSync, existsSync, lstatSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { atUserPath, InputError, messageOf } from '../config/inputError';
import { parseConfig } from '../config/loadConfig';
import type { Config } from '../config/schema';
import { readTextFile } from '../config/textFile';
import { writeAtomically } from '../formats/atomicWrite';
import { parseJson, stringifyJson } from '../formats/json';
import { removeFile } from '../formats/remove';
import { candidateCount } from '../parameters/candidates';
import { migratedConfig } from './configMigration';
import { isAlive } from './processIdentity';
import * as records from './records';

export const RECORD_FILE = 'run.json';
export const LOG_FILE = 'train.log';
export const CONFIG_FILE = 'config.json';
export const LOSS_FILE = 'losses.jsonl';

/** The JSON documents that a run may hold besides its record, each in NAME.json. */
const DOCUMENTS = {
  rounds: z.array(records.roundSchema),
  latent: records.latentSchema,
  freeRuns: records.freeRunsSchema,
  estimates: records.estimatesSchema,
  evaluation: records.evaluationSchema,
  measurements: records.measurementsSchema,
  evaluating: records.evaluatingSchema,
};

type Documents = { [Name in keyof typeof DOCUMENTS]: z.infer<(typeof DOCUMENTS)[Name]> };

/** Far above any real run's: a model of this size would not fit in memory to be trained. */
const MAX_FILE_BYTES = 2_000_000_000;

/** A run on a read-only disk can still be measured. The result is then only returned. */
export function unlessReadOnly(write: () => void): void {
  try {
    write();
  } catch (error) {
    if (!['EACCES', 'EROFS', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

/** The files of one run. It holds no state of its own, so any process can read what another writes. */
export class RunFolder {
  constructor(readonly path: string) {}

  file(name: string): string {
    return join(this.path, name);
  }

  /** The path of one of the run's files. A run may come from anyone, and a link in it must not lead outside. */
  ownFile(name: string): string {
    const stats = atUserPath(this.path, () => lstatSync(this.file(name), { throwIfNoEntry: false }));
    if (stats && (!stats.isFile() || stats.size > MAX_FILE_BYTES))
      throw InputError.at(
        this.file(name),
        `this file of the run is damaged (it is ${stats.isFile() ? 'too large' : 'a link, or no ordinary file'}).`,
      );
    return this.file(name);
  }

  exists(): boolean {
    return existsSync(this.file(RECORD_FILE));
  }

  /** A run whose trainer died without a word reads as interrupted. */
  readRecord(): records.RunRecord {
    if (!this.exists()) {
      throw InputError.at(
        this.path,
        existsSync(this.path) ? `this is not a run folder: it has no ${RECORD_FILE}.` : 'no such run folder.',
      );
    }
    const record = this.parseFile(RECORD_FILE, (bytes) => {
      const value = parseJson(bytes.toString());
      const { format } = z.object({ format: z.number() }).parse(value);
      if (format > records.RUN_FORMAT) {
        throw InputError.at(
          this.path,
          `this run has format ${format}, and this version reads up to ${records.RUN_FORMAT}. Update WgLaSDI.`,
        );
      }
      return records.runRecordSchema.parse(value);
    });
    const isOrphan =
      record.status === 'running' &&
      !(record.owner && isAlive(record.owner, statSync(this.file(RECORD_FILE)).mtimeMs));
    return isOrphan
      ? { ...record, status: 'interrupted', message: 'The training process ended unexpectedly.' }
      : record;
  }

  writeRecord(record: records.RunRecord): void {
    this.writeJson(RECORD_FILE, record, 2);
  }

  readConfig(): Config {
    const path = this.ownFile(CONFIG_FILE);
    const text = readTextFile(path);
    return migratedConfig(parseConfig(text, path, [], null), text);
  }

  writeConfig(config: Config): void {
    this.writeJson(CONFIG_FILE, config, 2);
  }

  read<Name extends keyof Documents>(name: Name): Documents[Name] | undefined {
    if (!existsSync(this.file(`${name}.json`))) return undefined;
    return this.parseFile(
      `${name}.json`,
      (bytes) => DOCUMENTS[name].parse(parseJson(bytes.toString())) as Documents[Name],
    );
  }

  /** A finished run's estimates, which cover all its candidates. */
  readEstimates(): records.Estimates {
    const estimates = this.read('estimates');
    if (estimates?.points.length !== candidateCount(this.readConfig().parameters))
      throw InputError.at(
        this.file('estimates.json'),
        'this file of the run is damaged (it is missing, or for other parameters).',
      );
    return estimates;
  }

  write<Name extends keyof Documents>(name: Name, document: Documents[Name]): void {
    this.writeJson(`${name}.json`, document);
  }

  /** A last line that is still being written is left out. */
  readLosses(): records.LossRecord[] {
    if (!existsSync(this.file(LOSS_FILE))) return [];
    return this.parseFile(LOSS_FILE, (bytes) =>
      bytes
        .toString()
        .split('\n')
        .slice(0, -1)
        .map((line) => records.lossRecordSchema.parse(parseJson(line))),
    );
  }

  appendLoss(record: records.LossRecord): void {
    appendFileSync(this.ownFile(LOSS_FILE), `${stringifyJson(record)}\n`);
  }

  /** Drops the losses of work that a resumed run will do again. */
  dropLossesAfter(epoch: number): void {
    const kept = this.readLosses().filter((record) => record.epoch <= epoch);
    writeAtomically(this.file(LOSS_FILE), kept.map((record) => `${stringifyJson(record)}\n`).join(''));
  }

  log(message: string): void {
    appendFileSync(this.ownFile(LOG_FILE), `${new Date().toISOString()} ${message}\n`);
  }

  remove(name: string): void {
    removeFile(this.file(name));
  }

  /** Reads one of the run's files, and reports whatever goes wrong in decoding it as damage. */
  parseFile<T>(name: string, decode: (bytes: Buffer) => T): T {
    const path = this.ownFile(name);
    const bytes = atUserPath(path, () => readFileSync(path));
    try {
      return decode(bytes);
    } catch (error) {
      if (error instanceof InputError) throw error;
      const detail =
        error instanceof z.ZodError
          ? `"${error.issues[0].path.join('.')}" is missing or wrong`
          : messageOf(error);
      throw InputError.at(path, `this file of the run is damaged (${detail}).`);
    }
  }

  private writeJson(name: string, value: unknown, indent?: number): void {
    writeAtomically(this.file(name), `${stringifyJson(value, indent)}\n`);
  }
}
