import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { InputError, type Mistake } from './inputError';
import type { Complaint } from './schemaComplaints';

const SYNTAX_ERRORS: Record<string, string> = {
  InvalidSymbol:
    'this is not JSON. Keys and text need straight double quotes, and numbers are written like 0.5',
  InvalidNumberFormat: 'this is not a valid number',
  PropertyNameExpected: 'a key in double quotes is expected',
  ValueExpected: 'a value is expected',
  ColonExpected: 'a colon is expected',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is text after the closing }',
  UnexpectedEndOfComment: 'a comment is not closed',
  UnexpectedEndOfString: 'a closing quote is missing',
  UnexpectedEndOfNumber: 'a number is cut short',
};

/** Spaces that pasting from a web page or a word processor brings, and that JSON does not know. */
const UNUSUAL_SPACES_OUTSIDE_STRINGS = /("(?:[^"\\\r\n]|\\.)*")|[\u00a0\u2000-\u200b\u202f\u3000\ufeff]/g;

/** JSON with comments and trailing commas, which can say on which line a value stands. */
export class JsonDocument {
  private readonly root: Node;

  constructor(
    private readonly text: string,
    private readonly source: string,
  ) {
    const errors: ParseError[] = [];
    const root = this.parse(errors);
    if (!root && errors.every(({ length }) => length === 0))
      throw InputError.at(source, 'the file is empty. A config needs "problem" and "parameters".');
    if (!root || errors.length > 0) {
      // Errors after the first are mostly its echoes.
      const cause =
        SYNTAX_ERRORS[printParseErrorCode(errors[0].error)] ??
        'this text holds a character that JSON does not allow';
      throw new InputError([{ ...this.mistakeAt(errors[0], `${cause}.`), isSyntax: true }]);
    }
    this.root = root;
    const unusable = this.unusableKeys(root);
    if (unusable.length > 0) throw new InputError(unusable);
  }

  value(): unknown {
    return getNodeValue(this.root);
  }

  /** The complaint at its value or key, or at the nearest enclosing value that the text has. */
  locate({ path, atKey, ...complaint }: Complaint): Mistake {
    const node = findNodeAtLocation(this.root, path);
    if (!node) return this.locate({ ...complaint, fix: undefined, path: path.slice(0, -1), atKey: true });
    const key = node.parent?.type === 'property' ? node.parent.children?.[0] : undefined;
    return { ...this.mistakeAt((atKey && key) || node, complaint.cause), ...complaint };
  }

  private parse(errors: ParseError[]): Node | undefined {
    const plain = this.text.replace(UNUSUAL_SPACES_OUTSIDE_STRINGS, (_, quoted?: string) => quoted ?? ' ');
    try {
      return parseTree(plain, errors, { allowTrailingComma: true });
    } catch {
      throw InputError.at(this.source, 'the brackets are nested too deeply.');
    }
  }

  private mistakeAt({ offset, length }: { offset: number; length: number }, cause: string): Mistake {
    const lines = this.text.slice(0, offset).split(/\r\n|\r|\n/);
    return {
      source: this.source,
      line: lines.length,
      column: lines[lines.length - 1].length + 1,
      length,
      cause,
    };
  }

  /** Keys that would otherwise be dropped without a word. */
  private unusableKeys({ type, children = [] }: Node): Mistake[] {
    const seen = new Set<unknown>();
    return children.flatMap((child) => {
      const key = type === 'object' ? (child.children?.[0].value as string) : undefined;
      if (key === '__proto__') return [this.mistakeAt(child, `"${key}" cannot be a key.`)];
      if (key !== undefined && seen.has(key))
        return [this.mistakeAt(child, `the key "${key}" is given twice.`)];
      seen.add(key);
      return this.unusableKeys(child);
    });
  }
}
