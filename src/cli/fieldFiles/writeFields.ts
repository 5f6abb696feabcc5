// The table of formats that fields are written in, by the ending of the file's name.
import { mkdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { asInputError, InputError } from '../../config/inputError';
import { withMask } from '../../data/mask';
import { writeAtomically } from '../../formats/atomicWrite';
import { csvChunks, npyChunks, npzFile } from './arrayFiles';
import type { Fields } from './fields';
import {
  writeFoam,
  writeLegacyVtk,
  writePvd,
  writeVti,
  writeVtu,
  writeXdmfSeries,
  type History,
} from './viewerFiles';

/** Each gives the bytes of one file for all points. */
const ARRAY_WRITERS: Partial<
  Record<string, (fields: Fields, path: string) => Iterable<string | Uint8Array>>
> = {
  '.npy': npyChunks,
  '.csv': csvChunks,
  '.npz': npzFile,
};

/** Each writes the files of one point. */
const VIEWER_WRITERS: Partial<Record<string, (path: string, history: History) => void | Promise<void>>> = {
  '.pvd': writePvd,
  '.vti': writeVti,
  '.vtk': writeLegacyVtk,
  '.vtu': writeVtu,
  '.xdmf': writeXdmfSeries,
  '.foam': writeFoam,
};

const extensionOf = (path: string): string => extname(path).toLowerCase();

export const holdsMesh = (path: string): boolean => !!VIEWER_WRITERS[extensionOf(path)];

export function checkOutputName(path: string): void {
  const extensions = Object.keys({ ...ARRAY_WRITERS, ...VIEWER_WRITERS });
  if (!extensions.includes(extensionOf(path)))
    throw InputError.at(`--out ${path}`, `the name must end in one of ${extensions.join(', ')}.`);
}

/** A case is a whole folder, so each point gets one of its own. */
function pathOfPoint(path: string, k: number): string {
  const numbered = `${path.slice(0, -extname(path).length)}-${k + 1}`;
  return extensionOf(path) === '.foam' ? join(numbered, basename(path)) : numbered + extensionOf(path);
}

async function write(path: string, fields: Fields): Promise<string[]> {
  const { layout, times, locations, points, point } = fields;
  const [chunksOf, writeOne] = [ARRAY_WRITERS[extensionOf(path)], VIEWER_WRITERS[extensionOf(path)]];
  mkdirSync(dirname(path), { recursive: true });
  if (chunksOf) {
    writeAtomically(path, chunksOf(fields, path));
    return [path];
  }
  if (locations)
    throw InputError.at('--at', 'VTK holds whole grids. Write chosen locations as .npy, .npz or .csv.');
  const files = points?.map((_, k) => pathOfPoint(path, k)) ?? [path];
  for (const [k, file] of files.entries()) {
    mkdirSync(dirname(file), { recursive: true });
    await writeOne?.(file, { layout, times, states: fields.statesAt(k), point: points?.[k] ?? point });
  }
  return files;
}

/** Writes the fields in the format that the name asks for, with NaN on any mask, and returns the files written. */
export async function writeFields(path: string, fields: Fields): Promise<string[]> {
  checkOutputName(path);
  try {
    return await write(path, {
      ...fields,
      statesAt: (k) => withMask(fields.layout, fields.statesAt(k), fields.locations),
    });
  } catch (error) {
    throw asInputError(path, error);
  }
}
