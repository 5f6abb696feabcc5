// Which paths stand for one simulation's output, when that is a folder or many files.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Contents } from '../contents';
import { filesOfCase } from '../ensight/caseFile';
import { continuationsOf } from '../exodus/continuations';
import { FormatError, quote } from '../formatError';
import { isFoamCase, openFoamCase } from '../openfoam/foamSeries';
import { foamResultFiles } from '../openfoam/regions';
import { indexEntries, openNumberedVtk } from '../vtk/vtkSeries';
import { isPattern, numberedFiles, patternOf, patternsOf } from './memberFiles';

export const CGNS = /\.cgns$/i;
const ENSIGHT = /\.(case|encas)$/i;
const WHOLE_SERIES = [
  /\.(pvd|series)$/i,
  /\.(xdmf2?|xmf)$/i,
  /\.(exo|e|ex2|exii)$/i,
  /\.vtkhdf$/i,
  /\.frd$/i,
  ENSIGHT,
];
const ONE_TIME = [/\.vtm$/i, /\.pvt[upirs]$/i, /\.vt[uirsk]$/i, /\.vtp$/i, CGNS];
/** Each kind names the files of those after it, so the first that is there counts. */
const KINDS = [...WHOLE_SERIES, ...ONE_TIME];

export const isSolverFile = (name: string): boolean => KINDS.some((kind) => kind.test(name));

const isVtkStep = (name: string): boolean => ONE_TIME.some((kind) => kind.test(name)) && !CGNS.test(name);

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** The outputs among some files: indexes rather than what they list, and numbered files as one pattern. */
export function outputsAmong(files: string[]): string[] {
  const kind = KINDS.find((one) => files.some((file) => one.test(file)));
  const own = files.filter((file) => kind?.test(file));
  if (!kind || !ONE_TIME.includes(kind)) return own;
  const sizes = new Map<string | undefined, number>();
  for (const pattern of patternsOf(own)) sizes.set(pattern, (sizes.get(pattern) ?? 0) + 1);
  const patterns = [...sizes].flatMap(([pattern, size]) => (pattern && size > 1 ? pattern : []));
  return patterns.length > 0 ? patterns : own;
}

/** The first of some numbered VTK files stands for them all. Any other path stands for itself. */
export function wholeSeries(path: string): string {
  if (!isVtkStep(path) || !patternOf(path) || !existsSync(path)) return path;
  const names = readdirSync(dirname(path));
  const name = patternsOf(names)[names.indexOf(basename(path))];
  const pattern = name && path.slice(0, -basename(path).length) + name;
  const files = pattern ? numberedFiles(pattern) : [];
  return pattern && files.length > 1 && basename(files[0].file) === basename(path) ? pattern : path;
}

export function sourceExists(path: string): boolean {
  return existsSync(path) || (isPattern(path) && existsSync(dirname(path)) && numberedFiles(path).length > 0);
}

/** The case's folder, if the path is that or the empty file by which ParaView opens it. */
function foamFolderOf(path: string): string | undefined {
  return [/\.(open)?foam$/i.test(path) && existsSync(path) && !isFolder(path) ? dirname(path) : path].find(
    (folder) => isFolder(folder) && isFoamCase(folder),
  );
}

/** A folder that is no OpenFOAM case stands for the one output in it. */
function outputIn(path: string): string {
  const outputs = isFolder(path) ? outputsAmong(readdirSync(path)) : [];
  if (outputs.length > 1)
    throw new FormatError(
      `this folder holds ${outputs.length} series, such as ${quote(outputs[0])} and ${quote(outputs[1])}. Name one of them.`,
    );
  return join(path, ...outputs);
}

/** The series at a path that is no single file, or else the file, or the pattern of files of arrays, to open. */
export function openSeriesAt(path: string): Contents | string {
  const folder = foamFolderOf(path);
  if (folder !== undefined) return openFoamCase(folder);
  const output = outputIn(path);
  return isPattern(output) && !existsSync(output) && isVtkStep(output) ? openNumberedVtk(output) : output;
}

/** The files that hold a source's snapshots, as far as that is known without reading them. */
export function filesOfSource(path: string): string[] {
  const folder = foamFolderOf(path);
  if (folder !== undefined) return foamResultFiles(folder);
  const output = outputIn(path);
  if (isPattern(output) && !existsSync(output)) return numberedFiles(output).map(({ file }) => file);
  if (WHOLE_SERIES[0].test(output)) return [output, ...indexEntries(output).map(({ file }) => file)];
  if (ENSIGHT.test(output) && existsSync(output)) return filesOfCase(output);
  if (WHOLE_SERIES[2].test(output) && existsSync(output)) return [output, ...continuationsOf(output)];
  return [...new Set([output, output.replace(WHOLE_SERIES[1], '.h5')])].filter((file) => existsSync(file));
}
