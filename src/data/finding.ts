/** Something that a user should know. The core gives its facts, and `messages/` puts them into words. */
export type Finding<Facts> = {
  [Code in keyof Facts]: { code: Code; severity: 'note' | 'warning'; data: Facts[Code] };
}[keyof Facts];
