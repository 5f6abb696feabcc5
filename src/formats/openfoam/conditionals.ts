// The branches of #if and #ifeq in a dictionary.
import type { Entry, Token } from './foamParser';

const [TRUE, FALSE] = [/^(true|on|yes|y|t|any)$/, /^(false|off|no|n|f|none)$/];

/** Nothing if it takes code, or a variable of the environment, to tell. */
function truthOf(directive: string, tokens: Token[]): boolean | undefined {
  const words = tokens.map(({ text }) => text.replace(/^"|"$/g, ''));
  if (words.length !== (directive === '#ifeq' ? 2 : 1) || words.some((word) => /^#|\$/.test(word)))
    return undefined;
  const [word, other] = words;
  if (directive === '#ifeq') return word === other || Number(word) === Number(other);
  if (TRUE.test(word) || FALSE.test(word)) return TRUE.test(word);
  return Number.isNaN(Number(word)) ? undefined : Math.abs(Number(word)) >= 0.5;
}

interface Branching {
  directive: string;
  /** Whether the current branch counts, and whether it or an earlier one does. Undefined where that is not known. */
  isActive?: boolean;
  isSettled?: boolean;
}

/** Follows the directives among a dictionary's entries, in their order. */
export class Conditionals {
  private readonly open: Branching[] = [];

  /** Says whether the entry is one of these directives. `expand` replaces a macro. */
  follow({ key, tokens }: Entry, expand: (token: Token) => Token[]): boolean {
    if (!/^#(if|ifeq|elif|else|endif)$/.test(key)) return false;
    const earlier = key.startsWith('#if') ? { directive: key, isSettled: false } : this.open.pop();
    if (key === '#endif' || !earlier) return true;
    const { directive, isSettled } = earlier;
    const holds = key === '#else' || truthOf(key, tokens.flatMap(expand));
    const isActive = isSettled || holds === false ? false : isSettled === false ? holds : undefined;
    this.open.push({ directive, isActive, isSettled: holds === false ? isSettled : isSettled || holds });
    return true;
  }

  isSkipping(): boolean {
    return this.open.some(({ isActive }) => isActive === false);
  }

  /** The directive that leaves open whether the current entry counts, if one does. */
  undecided(): string | undefined {
    return this.open.find(({ isActive }) => isActive === undefined)?.directive;
  }
}
