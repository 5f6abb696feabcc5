import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import type { Program } from '../../program/program';
import type { Model } from '../../rom/model';
import { modelDescription, type FmuVariable } from './modelDescription';
import { encodeProgram, guidOf, RESOURCE } from './resource';

const PLATFORMS: Record<string, string> = { linux64: 'Linux', win64: 'Windows', darwin64: 'macOS' };

export interface Runtime {
  /** By the name of the file. A binary is named after its platform. */
  sources: Record<string, Uint8Array>;
  binaries: Record<string, Uint8Array>;
  platforms: string[];
}

/** The C runtime, with whatever binaries scripts/fmuRuntime.ts built of it. */
export function runtimeIn(packageRoot: string): Runtime {
  const [sources, binaries] = ['media', 'dist'].map((parent) => {
    const folder = join(packageRoot, parent, 'fmu');
    return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
  });
  return {
    sources,
    binaries,
    platforms: Object.keys(binaries)
      .map((name) => PLATFORMS[name.split('.')[0]])
      .sort((a, b) => a.localeCompare(b)),
  };
}

/** FMI wants a name that C could have. */
export const identifierOf = (name: string): string => name.replace(/\W/g, '_').replace(/^(?![a-z])/i, 'rom_');

export function fmuBytes(
  { model, program, variables }: { model: Model; program: Program; variables: FmuVariable[] },
  { sources, binaries }: Runtime,
  { identifier, description, readme }: { identifier: string; description?: string; readme: string },
): Uint8Array {
  const resource = encodeProgram(program);
  const files = {
    'modelDescription.xml': strToU8(
      modelDescription(model, variables, { identifier, description, guid: guidOf(resource) }),
    ),
    [`resources/${RESOURCE}`]: resource,
    'documentation/README.md': strToU8(readme),
    ...Object.fromEntries(Object.entries(sources).map(([name, bytes]) => [`sources/${name}`, bytes])),
    ...Object.fromEntries(
      Object.entries(binaries).map(([name, bytes]) => [
        `binaries/${name.split('.')[0]}/${identifier}${extname(name)}`,
        bytes,
      ]),
    ),
  };
  // A fixed date, so that equal models give equal bytes.
  return zipSync(files, { mtime: new Date(2000, 0, 1) });
}
