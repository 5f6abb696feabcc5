// VS Code shows one line of a notification that has no button, and at most 1000 characters of any.

/** What fits on that one line. */
const LINE_CHARACTERS = 50;
/** A longer message would fill a low window. Its start says what failed, and its end why. */
const [HEAD_CHARACTERS, TAIL_CHARACTERS] = [350, 300];

/** `folders` are left out of its paths. `needsButton` says that it would be cut off without one, and `isCut` that it is. */
export function fitted(
  message: string,
  folders: string[],
): { text: string; needsButton: boolean; isCut: boolean } {
  const whole = folders
    .reduce((text, folder) => text.replaceAll(folder, ''), message)
    .replace(/\s*\n\s*/g, ' ');
  const isCut = whole.length > HEAD_CHARACTERS + TAIL_CHARACTERS;
  return {
    text: isCut ? `${whole.slice(0, HEAD_CHARACTERS)} … ${whole.slice(-TAIL_CHARACTERS)}` : whole,
    needsButton: whole.length > LINE_CHARACTERS,
    isCut,
  };
}
