import { appendFileSync, existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { atUserPath, InputError, messageOf } from '../config/inputError';
import { loadConfig } from '../config/loadConfig';
import type { Config } from '../config/schema';
import { writeAtomically } from '../formats/atomicWrite';
import { parseJson, stringifyJson } from '../formats/json';
import * as records from './records';

export const RECORD_FILE = 'run.json';
export const LOG_FILE = 'train.log';
const CONFIG_FILE = 'config.json';
const LOSS_FILE = 'losses.jsonl';

/** The JSON documents that a run may hold besides its record, each in NAME.json. */
const DOCUMENTS = {
  rounds: z.array(records.roundSchema),
  latent: records.latentSchema,
  estimates: records.estimatesSchema,
  evaluation: records.evaluationSchema,
  measurements: records.measurementsSchema,
};

type Documents = { [Name in keyof typeof DOCUMENTS]: z.infer<(typeof DOCUMENTS)[Name]> };

/** A process on another machine cannot be asked, so there a long silence counts as death. */
const SILENCE_LIMIT_MS = 600_000;

function isAlive({ pid, host }: NonNullable<records.RunRecord['owner']>, lastWriteMs: number): boolean {
  if (host !== hostname()) return Date.now() - lastWriteMs < SILENCE_LIMIT_MS;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The files of one run. It holds no state of its own, so any process can read what another writes. */
export class RunFolder {
  constructor(readonly path: string) {}

  file(name: string): string {
    return join(this.path, name);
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
    return loadConfig(this.file(CONFIG_FILE));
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
    appendFileSync(this.file(LOSS_FILE), `${stringifyJson(record)}\n`);
  }

  /** Drops the losses of work that a resumed run will do again. */
  dropLossesAfter(epoch: number): void {
    const kept = this.readLosses().filter((record) => record.epoch <= epoch);
    writeAtomically(this.file(LOSS_FILE), kept.map((record) => `${stringifyJson(record)}\n`).join(''));
  }

  log(message: string): void {
    appendFileSync(this.file(LOG_FILE), `${new Date().toISOString()} ${message}\n`);
  }

  remove(name: string): void {
    rmSync(this.file(name), { force: true });
  }

  /** Reads one of the run's files, and reports whatever goes wrong in decoding it as damage. */
  parseFile<T>(name: string, decode: (bytes: Buffer) => T): T {
    const path = this.file(name);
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
