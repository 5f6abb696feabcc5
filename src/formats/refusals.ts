// Files that are not read, told by their first bytes, each with what to do instead.
import { FormatError } from './formatError';
import { decodeText } from './text/text';

export const PICKLE_REFUSAL =
  'this is a Python pickle or a PyTorch file, which is never loaded, as that can run code. If you trust it, load it in Python and save the numbers with np.save(file, np.asarray(array)), or np.save(file, tensor.detach().cpu().numpy()).';

/** Formats that people may well try, by how they begin. */
const REFUSALS: [starts: string[], message: string][] = [
  [['\x80\x02', '\x80\x03', '\x80\x04', '\x80\x05', '(dp0\n', '(lp0\n', 'cnumpy.'], PICKLE_REFUSAL],
  [['\x1f\x8b'], 'this file is compressed with gzip. Unpack it first.'],
  [['\x0e\x03\x13\x01'], 'this is an HDF4 file. Convert it with h4toh5.'],
  [
    ['\xc0\xa8\xa3\xa9ADF Database', '@(#)ADF Database'],
    'this is a CGNS file in the older ADF format. Export it as HDF5, or convert it with cgnsconvert -h.',
  ],
  [['\xd0\xcf\x11\xe0'], 'this is a spreadsheet or another office document. Save it as CSV.'],
  [['# Created by Octave', 'Octave-1-'], "this is Octave's own format. Save it with save -v7."],
  [['version https://git-lfs'], 'this is a Git LFS pointer, not the data. Fetch them with git lfs pull.'],
];

/** Version 4 has no signature. It opens with five integers: a type, rows, columns, 0 or 1, and a name's length. */
function isMat4(head: Buffer): boolean {
  if (head.length < 20) return false;
  return [(at: number): number => head.readUInt32LE(at), (at: number): number => head.readUInt32BE(at)].some(
    (word) => word(0) < 2000 && word(12) <= 1 && word(16) > 1 && word(16) <= 64,
  );
}

/** Refuses a file that no reader knows, unless it is text. `head` is its first bytes. */
export function checkIsText(head: Buffer): void {
  const text = head.toString('latin1');
  if (/^MATLAB \d\.\d MAT-file/.test(text))
    throw new FormatError('this MATLAB file is cut short or damaged.');
  const refusal = REFUSALS.find(([starts]) => starts.some((start) => text.startsWith(start)));
  if (refusal) throw new FormatError(refusal[1]);
  if (isMat4(head)) throw new FormatError("this is a MATLAB v4 file. Save it again with save(file, '-v7').");
  if (/[^\P{Cc}\t\n\r\f\x7f-\x9f]/u.test(decodeText(head)))
    throw new FormatError(
      'this is not a NumPy, MATLAB, HDF5 or text file, nor of any other format that is read.',
    );
}
