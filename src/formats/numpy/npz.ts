import type { ByteSource } from '../bytes/byteSource';
import type { Contents } from '../contents';
import { FormatError, within } from '../formatError';
import { npyVariable } from './npy';
import { readNpyLayout } from './npyLayout';
import { PICKLE_REFUSAL } from '../refusals';
import { listZip } from '../bytes/zip';

export function openNpz(source: ByteSource): Contents {
  const members = listZip(source);
  if (members.some(({ name }) => /(^|\/)data\.pkl$/.test(name))) throw new FormatError(PICKLE_REFUSAL);
  if (members.some(({ name }) => name === '[Content_Types].xml' || name === 'content.xml'))
    throw new FormatError('this is a spreadsheet or another office document. Save it as CSV.');
  if (members.length > 0 && !members.some(({ name }) => name.endsWith('.npy')))
    throw new FormatError('this zip file holds no NumPy arrays. Unpack it first.');

  const contents: Contents = { format: 'NumPy .npz', variables: [], skipped: [] };
  for (const member of members) {
    const name = member.name.replace(/\.npy$/, '');
    within(name, () => {
      // The header is read from a source of its own, so that no inflater lives on for each member.
      const layout = name === member.name ? 'it is not a NumPy array.' : readNpyLayout(member.open());
      if (typeof layout === 'string') return contents.skipped.push({ name, reason: layout });
      const bytes = member.open();
      // This starts the running CRC of a stored member, which reading its slices in turn then completes.
      if (member.isStored) readNpyLayout(bytes);
      return contents.variables.push(npyVariable(name, bytes, layout));
    });
  }
  return contents;
}
