/** Why a name would not serve for a file on every platform, or undefined if it would. */
export function checkFileName(name: string): string | undefined {
  if (name.trim() === '') return 'Enter a name.';
  if (/[\\/:*?"<>|\p{Cc}]/u.test(name)) return 'A name cannot hold any of \\ / : * ? " < > |';
  if (/^[\s.]|[\s.]$/.test(name)) return 'A name cannot start or end with a space or a dot.';
  return /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name) ? 'Windows reserves this name.' : undefined;
}
