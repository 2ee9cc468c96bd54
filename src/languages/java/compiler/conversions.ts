/** Java's conversions and operators, on typed pieces of JavaScript. `$r` is the runtime. */
import { findType, isOuterType, type JavaType } from '../classes';
import { BOXES } from '../objects';
import type { Syntax } from './syntax';

export interface Code {
  readonly js: string;
  /** `null` for the literal. */
  readonly type: JavaType;
}

/**
 * A class of the user's is named by its place in the compiled code, followed by what it implements:
 * `Outer.Name:Comparator`.
 */
export const isUserType = (type: JavaType): boolean => type.includes(':') && !type.endsWith('[]');

const WIDENING = ['byte', 'short', 'int', 'long', 'float', 'double'];
const NO_FIT = Infinity;

export const isPrimitive = (type: JavaType): boolean => Object.hasOwn(BOXES, type);
/** The primitive type itself, or the one in a box. */
export const primitiveOf = (type: JavaType): JavaType | undefined =>
  isPrimitive(type) ? type : findType(type)?.declared.primitive;
const isNumericType = (type: JavaType): boolean => (primitiveOf(type) ?? 'boolean') !== 'boolean';
export const zeroOf = (type: JavaType): string => {
  if (type === 'boolean') {
    return 'false';
  }
  return isPrimitive(type) ? '0' : 'null';
};
export const displayed = (type: JavaType): string => type.replace(/^[^:]*\.|:[\w,]*/g, '');

export function supertypesOf(type: JavaType): JavaType[] {
  if (isUserType(type)) {
    return [
      type,
      ...type
        .slice(type.indexOf(':') + 1)
        .split(',')
        .filter(Boolean),
      'Object',
    ];
  }
  if (!type.endsWith('[]')) {
    return findType(type)?.ancestors.map(({ name }) => name) ?? [];
  }
  const element = type.slice(0, -2);
  return [
    ...(isPrimitive(element) ? [element] : supertypesOf(element)).map((name) => `${name}[]`),
    'Object',
  ];
}

function widening(from: JavaType, to: JavaType): number {
  if (from === to) {
    return 0;
  }
  const start = from === 'char' ? 1.5 : WIDENING.indexOf(from);
  const end = WIDENING.indexOf(to);
  return start >= 0 && end > start ? end - start : NO_FIT;
}

/** How much converting an argument takes; as in Java, boxing is the last resort. */
export function costOf(from: JavaType, to: JavaType): number {
  if (from === 'null') {
    if (isPrimitive(to)) {
      return NO_FIT;
    }
    return to === 'Object' ? 2 : 1;
  }
  if (isPrimitive(to)) {
    return (isPrimitive(from) ? 0 : 100) + widening(primitiveOf(from) ?? '', to);
  }
  if (isPrimitive(from)) {
    return 100 + costOf(BOXES[from] ?? '', to);
  }
  // The library's String also stands for CharSequence.
  if (from === 'StringBuilder' && to === 'String') {
    return 50;
  }
  const depth = findType(from)?.depthBelow(to) ?? supertypesOf(from).indexOf(to);
  return depth < 0 ? NO_FIT : depth;
}

function castNumber(js: string, from: JavaType, to: JavaType): string {
  const isFraction = from === 'double' || from === 'float';
  if (from === to) {
    return js;
  }
  if (to === 'double' || to === 'float') {
    return `${to === 'float' ? 'Math.fround' : ''}(${from === 'long' ? `Number(${js})` : js})`;
  }
  if (to === 'long') {
    return isFraction ? `$r.toLong(${js})` : js;
  }
  const whole = from === 'long' ? `$r.narrow(${js})` : js;
  const int = isFraction ? `$r.toInt(${js})` : whole;
  if (to === 'int') {
    return int;
  }
  if (to === 'char') {
    return `(${int} & 65535)`;
  }
  return to === 'short' ? `(${int} << 16 >> 16)` : `(${int} << 24 >> 24)`;
}

/** Converts as a cast would, since code that Kettle compiles has all the casts that it needs. */
export function convert({ js, type: from }: Code, to: JavaType, at: Syntax): string {
  if (from === to || (from === 'null' && !isPrimitive(to))) {
    return js;
  }
  const source = primitiveOf(from);
  const target = primitiveOf(to);
  const impossible = (): never =>
    at.fail(`${displayed(from)} cannot be converted to ${displayed(to)}`);
  if (source && target) {
    if ((source === 'boolean') !== (target === 'boolean')) {
      impossible();
    }
    return castNumber(isPrimitive(from) ? js : `$r.present(${js})`, source, target);
  }
  if (source) {
    if (costOf(from, to) === NO_FIT) {
      return impossible();
    }
    return source === 'boolean' ? js : `$r.box('${BOXES[source]}', ${js})`;
  }
  if (costOf(from, to) < NO_FIT) {
    return from === 'StringBuilder' && to === 'String' ? `$r.present(${js}).toString()` : js;
  }
  // Either may be an interface, which any object may have.
  const maySpan = !target && (isOuterType(from) || isOuterType(to));
  if (!maySpan && costOf(target ? (BOXES[target] ?? '') : to, from) === NO_FIT) {
    impossible();
  }
  if (!target) {
    return `$r.cast(${js}, '${to}')`;
  }
  const unboxed =
    target === 'boolean' ? `$r.cast(${js}, 'Boolean')` : `$r.unbox('${BOXES[target]}', ${js})`;
  return isPrimitive(to) ? `$r.present(${unboxed})` : unboxed;
}

function promoted(...types: JavaType[]): JavaType {
  return WIDENING[Math.max(2, ...types.map((type) => WIDENING.indexOf(primitiveOf(type) ?? '')))];
}

function asText(code: Code, at: Syntax): string {
  if (code.type === 'double') {
    return `$r.doubleText(${code.js})`;
  }
  return /^(String|int|long|Integer|Long|boolean|Boolean|null)$/.test(code.type)
    ? code.js
    : `$r.text(${convert(code, 'Object', at)})`;
}

export function binary(operator: string, left: Code, right: Code, at: Syntax): Code {
  const both = (type: JavaType): [string, string] => [
    convert(left, type, at),
    convert(right, type, at),
  ];
  if (operator === '+' && (left.type === 'String' || right.type === 'String')) {
    return { js: `('' + ${asText(left, at)} + ${asText(right, at)})`, type: 'String' };
  }
  const numeric = isNumericType(left.type) && isNumericType(right.type);
  if (operator === '==' || operator === '!=') {
    const [a, b] =
      isPrimitive(left.type) || isPrimitive(right.type)
        ? both(numeric ? promoted(left.type, right.type) : 'boolean')
        : [left.js, right.js];
    return { js: `(${a} ${operator}= ${b})`, type: 'boolean' };
  }
  if (/^(&&?|\|\|?|\^)$/.test(operator) && !numeric) {
    const [a, b] = both('boolean');
    return {
      js: operator.length === 2 ? `(${a} ${operator} ${b})` : `((${a} ${operator} ${b}) === 1)`,
      type: 'boolean',
    };
  }
  if (!numeric || /^(&&|\|\|)$/.test(operator)) {
    at.fail(
      `${operator} cannot be applied to ${displayed(left.type)} and ${displayed(right.type)}`,
    );
  }
  const type = /^(<<|>>)/.test(operator) ? promoted(left.type) : promoted(left.type, right.type);
  const [a, b] = both(type);
  if (/^[<>]=?$/.test(operator)) {
    return { js: `(${a} ${operator} ${b})`, type: 'boolean' };
  }
  if (type === 'long' || (type === 'int' && /[/%]/.test(operator))) {
    return { js: `$r.${type}['${operator}'](${a}, ${b})`, type };
  }
  if (type === 'int') {
    return {
      js: operator === '*' ? `Math.imul(${a}, ${b})` : `((${a} ${operator} ${b}) | 0)`,
      type,
    };
  }
  if (!/^[-+*/%]$/.test(operator)) {
    at.fail(`${operator} cannot be applied to ${type}`);
  }
  return { js: `${type === 'float' ? 'Math.fround' : ''}(${a} ${operator} ${b})`, type };
}

export function unary(operator: string, operand: Code, at: Syntax): Code {
  if (operator === '!') {
    return { js: `(!${convert(operand, 'boolean', at)})`, type: 'boolean' };
  }
  const type = promoted(operand.type);
  const js = convert(operand, type, at);
  if (operator === '+') {
    return { js, type };
  }
  if (operator === '~') {
    return binary('^', { js, type }, { js: '-1', type: 'int' }, at);
  }
  return type === 'double' || type === 'float'
    ? { js: `(- ${js})`, type }
    : binary('-', { js: '0', type: 'int' }, { js, type }, at);
}

/** The type of `condition ? a : b`. */
export function commonType(a: JavaType, b: JavaType): JavaType {
  if (a === b) {
    return a;
  }
  if (a === 'null' || b === 'null') {
    return BOXES[a === 'null' ? b : a] ?? (a === 'null' ? b : a);
  }
  if (primitiveOf(a) && primitiveOf(a) === primitiveOf(b)) {
    return primitiveOf(a) ?? a;
  }
  if (isNumericType(a) && isNumericType(b)) {
    return promoted(a, b);
  }
  return (
    supertypesOf(BOXES[a] ?? a).find((type) => supertypesOf(BOXES[b] ?? b).includes(type)) ??
    'Object'
  );
}

const ESCAPES: Readonly<Record<string, string | undefined>> = {
  b: '\b',
  t: '\t',
  n: '\n',
  f: '\f',
  r: '\r',
  '"': '"',
  "'": "'",
  '\\': '\\',
};

export function literal(node: Syntax): Code | undefined {
  const { kind, text } = node;
  if (kind === 'null' || kind === 'BooleanLiteral') {
    return { js: text, type: kind === 'null' ? 'null' : 'boolean' };
  }
  if (kind === 'StringLiteral' || kind === 'CharacterLiteral') {
    const value = text
      .slice(1, -1)
      .replace(
        /\\(?:u+([\da-fA-F]{4})|([0-3]?[0-7]{1,2})|(.))/g,
        (escape, hex?: string, octal?: string, sign: string = '') =>
          hex || octal
            ? String.fromCharCode(parseInt(hex ?? octal ?? '', hex ? 16 : 8))
            : (ESCAPES[sign] ?? node.fail(`${escape} is no escape; write \\\\ for a backslash`)),
      );
    return kind === 'StringLiteral'
      ? { js: JSON.stringify(value), type: 'String' }
      : { js: String(value.charCodeAt(0)), type: 'char' };
  }
  const digits = text.replaceAll('_', '');
  if (kind === 'FloatingPointLiteral') {
    return /f$/i.test(digits)
      ? { js: String(Math.fround(parseFloat(digits))), type: 'float' }
      : { js: String(parseFloat(digits)), type: 'double' };
  }
  if (kind !== 'IntegerLiteral') {
    return undefined;
  }
  if (/^\d+[df]$/i.test(digits)) {
    return { js: String(parseFloat(digits)), type: /f$/i.test(digits) ? 'float' : 'double' };
  }
  const isLong = /l$/i.test(digits);
  const value = BigInt.asIntN(
    isLong ? 64 : 32,
    BigInt(digits.replace(/l$/i, '').replace(/^0(?=\d)/, '0o')),
  );
  return {
    js: `(${value}${Number.isSafeInteger(Number(value)) ? '' : 'n'})`,
    type: isLong ? 'long' : 'int',
  };
}
