// The table of formats that are read. A file's format is told by its content, never by its name.
import { readBytes, type ByteSource } from './bytes/byteSource';
import { FRD_SIGNATURE, openFrd } from './calculix/frd';
import { openCgns } from './cgns/cgns';
import { isCgns } from './cgns/nodes';
import type { Contents } from './contents';
import { CASE_SIGNATURE } from './ensight/caseFile';
import { openEnsight } from './ensight/ensight';
import { isExodus, openExodus } from './exodus/exodus';
import { FormatError } from './formatError';
import { isHdf5, openHdf5 } from './hdf5/hdf5';
import { openMat5 } from './matlab/mat5';
import { openClassicNetcdf } from './netcdf/classic';
import { withCfConventions } from './netcdf/conventions';
import { openNpy } from './numpy/npy';
import { NPY_MAGIC } from './numpy/npyLayout';
import { openNpz } from './numpy/npz';
import { checkIsText } from './refusals';
import { decodeText } from './text/text';
import { openTextData } from './text/textData';
import { LEGACY_SIGNATURE } from './vtk/legacyReader';
import { isVtkHdf, openVtkHdf } from './vtk/vtkHdf';
import { openVtkFile, openVtkIndex } from './vtk/vtkSeries';
import { openXdmf } from './xdmf/xdmfSeries';

const SAMPLE_BYTES = 4096;

interface Candidate {
  path: string;
  source: ByteSource;
  /** Its first bytes, one character each. */
  head: string;
  /** The same as text. */
  text: string;
}

interface Reader {
  name: string;
  recognises(file: Candidate): boolean;
  open(file: Candidate): Contents | Promise<Contents>;
}

/** netCDF and HDF5 only hold arrays. What those mean is a convention on top of either. */
function interpreted(path: string, contents: Contents): Contents {
  try {
    if (isExodus(contents)) return openExodus(path, contents);
    return isVtkHdf(contents) ? openVtkHdf(path, contents) : withCfConventions(contents);
  } catch (error) {
    contents.close?.();
    throw error;
  }
}

/** The first that recognises a file reads it. */
export const READERS: Reader[] = [
  {
    name: 'npy',
    recognises: ({ head }) => head.startsWith(NPY_MAGIC),
    open: ({ source }) => ({ format: 'NumPy .npy', variables: [openNpy(source)], skipped: [] }),
  },
  {
    name: 'npz',
    recognises: ({ head }) => head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06'),
    open: ({ source }) => openNpz(source),
  },
  {
    name: 'MATLAB v5',
    recognises: ({ head }) => ['\x00\x01IM', '\x01\x00MI'].includes(head.slice(124, 128)),
    open: ({ source }) => openMat5(source),
  },
  {
    name: 'MATLAB v7.3',
    recognises: ({ head, source }) => head.startsWith('MATLAB') && isHdf5(source),
    open: ({ path, source }) => openHdf5(path, source.size, 'matlab'),
  },
  {
    name: 'HDF5',
    recognises: ({ source }) => isHdf5(source),
    open: async ({ path, source }: Candidate): Promise<Contents> => {
      const contents = await openHdf5(path, source.size, 'described');
      return isCgns(contents) ? openCgns(path, contents) : interpreted(path, contents);
    },
  },
  {
    name: 'classic netCDF',
    recognises: ({ head }) => ['CDF\x01', 'CDF\x02', 'CDF\x05'].includes(head.slice(0, 4)),
    open: ({ path, source }) => interpreted(path, openClassicNetcdf(source)),
  },
  {
    name: 'VTK index',
    recognises: ({ text }) =>
      /<VTKFile[^>]*\stype\s*=\s*["']Collection|^\s*\{[^]*"(files|file-series-version)"\s*:/.test(text),
    open: ({ path }) => openVtkIndex(path),
  },
  {
    name: 'VTK',
    recognises: ({ text }) => LEGACY_SIGNATURE.test(text) || text.includes('<VTKFile'),
    open: ({ path }) => openVtkFile(path),
  },
  {
    name: 'XDMF',
    recognises: ({ text }) => /<(!DOCTYPE )?Xdmf\b/.test(text),
    open: ({ path }) => openXdmf(path),
  },
  {
    name: 'CalculiX',
    recognises: ({ head }) => FRD_SIGNATURE.test(head),
    open: ({ path, source }) => openFrd(path, source),
  },
  {
    name: 'EnSight',
    recognises: ({ text }) => CASE_SIGNATURE.test(text),
    open: ({ path }) => openEnsight(path),
  },
  {
    name: 'text',
    recognises: () => true,
    open: ({ source, head }: Candidate): Contents => {
      checkIsText(Buffer.from(head, 'latin1'));
      return openTextData(source);
    },
  },
];

export function openByContent(path: string, source: ByteSource): Contents | Promise<Contents> {
  if (source.size === 0) throw new FormatError('the file is empty.');
  const head = readBytes(source, 0, Math.min(source.size, SAMPLE_BYTES));
  const file = { path, source, head: head.toString('latin1'), text: decodeText(head) };
  return READERS[READERS.findIndex((reader) => reader.recognises(file))].open(file);
}

/** For searching folders: the names of files of plain arrays. */
export const DATA_EXTENSIONS = [
  '.npy',
  '.npz',
  '.mat',
  '.h5',
  '.hdf5',
  '.hdf',
  '.nc',
  '.nc4',
  '.cdf',
  '.csv',
  '.tsv',
  '.txt',
  '.dat',
];
