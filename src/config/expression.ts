// Arithmetic on named values. It is parsed into a tree of known functions, and never run as code.
import jsep from 'jsep';
import { plural } from './wording';
import { suggest } from './suggestion';

/** With the number of arguments that each takes. Infinity is two or more. */
const FUNCTIONS = {
  ...{ abs: 1, sqrt: 1, exp: 1, log: 1, log10: 1, sin: 1, cos: 1, tan: 1, tanh: 1 },
  ...{ pow: 2, min: Infinity, max: Infinity, hypot: Infinity },
};
const OPERATORS = ['+', '-', '*', '/'] as const;

export type Operator = keyof typeof FUNCTIONS | (typeof OPERATORS)[number];

/** A number, a named value, or an operator with its operands. */
export type Expression<Name = string> =
  number | { name: Name } | { operator: Operator; operands: Expression<Name>[] };

export const MAX_EXPRESSION_LENGTH = 1000;

class ExpressionError extends Error {}

// In JavaScript ^ is "exclusive or", and binds more loosely than a sum.
jsep.addBinaryOp('^', 11, true);
// The parser forgets brackets, and reads -a^2 as (-a)^2. Marking them lets a power tell the two apart.
jsep.hooks.add('gobble-token', function (found) {
  if (this.char !== '(') return;
  const inside = this.gobbleGroup() as jsep.Expression | false;
  if (!inside) this.throwError('Expected a value between the brackets');
  found.node = { type: 'Bracket', inside };
});

/** A name with spaces or signs in it is written in single quotes. */
function nameIn(node: jsep.Expression): string | undefined {
  const own = node as jsep.CoreExpression;
  if (own.type === 'Identifier') return own.name;
  if (own.type === 'Literal') return typeof own.value === 'string' ? own.value : own.raw;
  if (own.type !== 'MemberExpression' || own.computed) return undefined;
  const [owner, member] = [own.object, own.property].map(nameIn);
  return owner && member && `${owner}.${member}`;
}

function signed({ operator }: jsep.UnaryExpression, operand: Expression): Expression {
  if (operator !== '-' && operator !== '+') throw unknownOperator(operator);
  return operator === '-' ? { operator: '*', operands: [-1, operand] } : operand;
}

function powerOf(base: jsep.Expression, exponent: Expression): Expression {
  const own = base as jsep.CoreExpression;
  return own.type === 'UnaryExpression'
    ? signed(own, powerOf(own.argument, exponent))
    : { operator: 'pow', operands: [treeOf(base), exponent] };
}

const unknownOperator = (operator: string): Error =>
  new ExpressionError(`"${operator}" is no operator here. There are + - * / and ^.`);

function callOf({ callee, arguments: given }: jsep.CallExpression): Expression {
  const name = nameIn(callee);
  if (name === undefined) throw new ExpressionError('an operator is missing before a bracket.');
  if (!Object.hasOwn(FUNCTIONS, name))
    throw new ExpressionError(`there is no function "${name}". ${suggest(name, Object.keys(FUNCTIONS))}`);
  const operator = name as keyof typeof FUNCTIONS;
  const wanted = FUNCTIONS[operator];
  if (wanted === Infinity ? given.length < 2 : given.length !== wanted)
    throw new ExpressionError(
      wanted === Infinity
        ? `${name} takes two values or more. For one over time, give the output a "time".`
        : `${name} takes ${plural(wanted, 'value')}, not ${given.length}.`,
    );
  return { operator, operands: given.map(treeOf) };
}

function treeOf(node: jsep.Expression): Expression {
  if (node.type === 'Bracket') return treeOf(node.inside as jsep.Expression);
  const own = node as jsep.CoreExpression;
  if (own.type === 'Literal' && typeof own.value === 'number') return own.value;
  if (own.type === 'UnaryExpression') return signed(own, treeOf(own.argument));
  if (own.type === 'CallExpression') return callOf(own);
  if (own.type === 'BinaryExpression') {
    if (own.operator === '^' || own.operator === '**') return powerOf(own.left, treeOf(own.right));
    const operator = OPERATORS.find((one) => one === own.operator);
    if (!operator) throw unknownOperator(own.operator);
    return { operator, operands: [own.left, own.right].map(treeOf) };
  }
  const name = nameIn(node);
  if (name !== undefined) return { name };
  throw new ExpressionError(
    own.type === 'Compound' || own.type === 'SequenceExpression'
      ? 'it must be one value. An operator may be missing, or a number written with a comma for its point.'
      : 'it may hold only numbers, names, brackets, functions, and + - * / ^.',
  );
}

/** The tree, or else a sentence that says what is wrong. */
export function parseExpression(text: string): { expression: Expression } | { cause: string } {
  try {
    // Pasting from a document brings these signs.
    return { expression: treeOf(jsep(text.replace(/[−–]/g, '-').replace(/[×·]/g, '*').replace(/\s/g, ' '))) };
  } catch (error) {
    if (error instanceof ExpressionError) return { cause: error.message };
    const { description, index } = error as { description?: string; index: number };
    if (description === undefined) throw error;
    const where = index < text.length ? `at character ${index + 1}` : 'at its end';
    return { cause: `${description[0].toLowerCase()}${description.slice(1).trim()}, ${where}.` };
  }
}

/** Each once, in the order of the text. */
export function namesIn<Name>(expression: Expression<Name>): Name[] {
  if (typeof expression === 'number') return [];
  return 'name' in expression ? [expression.name] : [...new Set(expression.operands.flatMap(namesIn))];
}

/** Works a tree out from its leaves. */
export function foldExpression<Name, T>(
  expression: Expression<Name>,
  by: { number(value: number): T; name(name: Name): T; apply(operator: Operator, operands: T[]): T },
): T {
  if (typeof expression === 'number') return by.number(expression);
  if ('name' in expression) return by.name(expression.name);
  return by.apply(
    expression.operator,
    expression.operands.map((operand) => foldExpression(operand, by)),
  );
}
