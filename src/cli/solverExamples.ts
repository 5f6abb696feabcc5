import { copyFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { atUserPath, InputError } from '../config/inputError';
import { CONFIG_SUFFIX } from '../config/loadConfig';

/** The examples that drive a solver, each with the name of its template and its config. */
export const SOLVER_EXAMPLES: Record<string, string> = { openfoam: 'cavity', fenicsx: 'plate' };

function copyFolder(source: string, target: string): void {
  mkdirSync(target, { recursive: true });
  for (const entry of readdirSync(source, { withFileTypes: true }))
    (entry.isDirectory() ? copyFolder : copyFileSync)(join(source, entry.name), join(target, entry.name));
}

/** Writes an example's config, and its template beside that. */
export function copySolverExample(example: string, configPath: string): void {
  const name = SOLVER_EXAMPLES[example];
  const [source, target] = [
    join(__dirname, '..', 'examples', example, name),
    join(dirname(configPath), name),
  ];
  if (existsSync(target)) throw InputError.at(target, 'the example needs this name for its template.');
  atUserPath(configPath, () => {
    copyFolder(source, target);
    copyFileSync(source + CONFIG_SUFFIX, configPath);
  });
}
