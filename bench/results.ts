import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseJson, stringifyJson } from '../src/formats/json';

const FOLDER = 'bench/results';

export interface Stored<T> {
  machine: string;
  results: T;
}

/** One of the extension's response times. */
export interface Timing {
  what: string;
  medianMs: number;
  slowestMs: number;
  trials: number;
}

export function saveResults(name: string, results: unknown): void {
  const machine = `${availableParallelism()} cores of ${cpus()[0].model.trim()}, ${process.platform}, Node ${process.versions.node}`;
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(`${FOLDER}/${name}.json`, `${stringifyJson({ machine, results })}\n`);
}

export function loadResults<T>(name: string): Stored<T> | undefined {
  const path = `${FOLDER}/${name}.json`;
  return existsSync(path) ? (parseJson(readFileSync(path, 'utf8')) as Stored<T>) : undefined;
}
