// The outputs in a config's text, which may be half typed, and how to add one without disturbing the rest.
import { createScanner, findNodeAtLocation, getNodeValue, parseTree, type Node } from 'jsonc-parser';
import { InputError } from '../../config/inputError';
import { JsonDocument } from '../../config/jsonDocument';
import type { OutputConfig } from '../../config/outputSchema';

export interface WrittenOutput {
  name: string;
  /** As it is typed, and so perhaps no valid output. */
  value: unknown;
  start: number;
  end: number;
}

export interface Insertion {
  offset: number;
  text: string;
}

const endOf = ({ offset, length }: Node): number => offset + length;

function nodesIn(text: string): { root?: Node; outputs?: Node } {
  const root = parseTree(text, [], { allowTrailingComma: true });
  return { root, outputs: root && findNodeAtLocation(root, ['outputs']) };
}

export function findOutputs(text: string): WrittenOutput[] {
  const { outputs } = nodesIn(text);
  return (outputs?.type === 'object' ? (outputs.children ?? []) : []).map((property) => {
    const [key, value] = property.children ?? [];
    return {
      name: String(key.value),
      value: value && (getNodeValue(value) as unknown),
      start: property.offset,
      end: endOf(property),
    };
  });
}

/** So that a mistake in the outputs does not keep the rest from being read. */
export function withoutOutputs(text: string): string {
  const { outputs } = nodesIn(text);
  return outputs ? `${text.slice(0, outputs.offset)}{}${text.slice(endOf(outputs))}` : text;
}

function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1))?.[0] ?? '';
}

/**
 * Adds a property at the end of an object, after any comments there. jsonc-parser's own `modify` would lay out the
 * neighbouring lines anew, and part a comment from its line. Of `lines`, the inner ones are indented by `step`.
 */
function appendTo(object: Node, lines: string[], text: string, step: string): Insertion[] {
  const [last, closing] = [object.children?.at(-1), endOf(object) - 1];
  const offset = text.slice(0, closing).trimEnd().length;
  const lineBreak = text.includes('\r\n') ? '\r\n' : '\n';
  const outer = indentAt(text, object.offset);
  const isSpread = text.slice(object.offset, closing).includes('\n');
  const isLastBelow = last && text.slice(object.offset, last.offset).includes('\n');
  const start = lineBreak + (isLastBelow ? indentAt(text, last.offset) : outer + step);
  const added =
    last && !isSpread
      ? ` ${lines.map((line) => line.trim()).join(' ')}`
      : lines.map((line) => start + line).join('') + (isSpread ? '' : lineBreak + outer);
  if (!last) return [{ offset, text: added }];
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(last));
  scanner.scan();
  if (text[scanner.getTokenOffset()] === ',') return [{ offset, text: `${added},` }];
  return offset === endOf(last)
    ? [{ offset, text: `,${added}` }]
    : [
        { offset: endOf(last), text: ',' },
        { offset, text: added },
      ];
}

/** What to insert, in the order of the text. Throws if the text is not JSON, as there is then no safe place. */
export function outputInsertions(
  text: string,
  source: string,
  name: string,
  output: OutputConfig,
): Insertion[] {
  new JsonDocument(text, source).value();
  const { root, outputs } = nodesIn(text);
  const parent = outputs ?? root;
  if (parent?.type !== 'object')
    throw InputError.at(source, `${outputs ? '"outputs"' : 'a config'} must be an object, in braces.`);
  const keys = Object.entries(output).flatMap(([key, value]) =>
    value === undefined
      ? []
      : `"${key}": ${Array.isArray(value) ? `[${value.join(', ')}]` : JSON.stringify(value)}`,
  );
  const [entry, step] = [
    `${JSON.stringify(name)}: { ${keys.join(', ')} }`,
    /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ',
  ];
  return appendTo(parent, outputs ? [entry] : ['"outputs": {', step + entry, '}'], text, step);
}
