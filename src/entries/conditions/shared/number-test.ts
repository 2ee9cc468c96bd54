/** How the entries that evaluate something compare a number with their settings. */
import { KettleError, quote } from '../../../core/errors';
import { choice, expanded, group } from '../../../core/model/options';

export const numberTestOptions = group('.', {
  condition: choice(
    'successnumbercondition',
    [
      'equal',
      'different',
      'smaller',
      'smallequal',
      'greater',
      'greaterequal',
      'between',
      'inlist',
      'notinlist',
    ],
    { lenient: true },
  ),
  value: expanded('comparevalue'),
  min: expanded('minvalue'),
  max: expanded('maxvalue'),
});
export type NumberTest = ReturnType<typeof numberTestOptions.read>;

/** `Double.parseDouble`. */
export function parseDouble(text: string): number {
  const number = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)[df]?$/i.exec(text.trim())?.[1];
  if (number === undefined && !/^[+-]?(NaN|Infinity)$/.test(text.trim())) {
    throw new KettleError(`${quote(text)} is not a number`);
  }
  return Number(number ?? text);
}

export function passes(
  actual: number,
  { condition, value, min, max }: NumberTest,
  parse = parseDouble,
): boolean {
  switch (condition) {
    case 'equal':
      return actual === parse(value);
    case 'different':
      return actual !== parse(value);
    case 'smaller':
      return actual < parse(value);
    case 'smallequal':
      return actual <= parse(value);
    case 'greater':
      return actual > parse(value);
    case 'greaterequal':
      return actual >= parse(value);
    case 'between':
      if (parse(min) >= parse(max)) {
        throw new KettleError(`the minimum ${min} must be below the maximum ${max}`);
      }
      return actual >= parse(min) && actual <= parse(max);
    default:
      return listItems(value).some((item) => actual === parse(item)) === (condition === 'inlist');
  }
}

/** As Java splits at commas: without the empty items at the end. */
export function listItems(list: string): string[] {
  return list
    .replace(/,+$/, '')
    .split(',')
    .map((item) => item.trim());
}
