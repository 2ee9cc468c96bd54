import type { Calculation, Reading } from './calculation';
import { FUNCTIONS, LABELS } from './functions';
import { compile, extendedRow } from '../../../core/compile';
import {
  awaitEachRow,
  choice,
  custom,
  DataError,
  defineStep,
  flag,
  integer,
  KettleError,
  list,
  lookingAt,
  mapRows,
  messageOf,
  optionalType,
  text,
  type Values,
} from '../../../core/engine';
import { defineGuard } from '../../../core/guards';
import type { OptionDetails } from '../../../core/model/options';
import { XmlNode } from '../../../core/model/xml';
import {
  type Column,
  column,
  converter,
  type Field,
  isUntouched,
  javaFormatter,
  type Row,
  type Value,
  type ValueType,
} from '../../../core/values';
import { typeNamed } from '../../../core/values/value';
import { FILES } from './files';

const unchosenField = defineGuard<{ letter: string }>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ letter }) => `field ${letter} is not chosen, so the result would be null; choose it`,
});

const TYPE_MASKS: Readonly<Partial<Record<string, string>>> = { Integer: '0', Number: '0.0' };

/** A database repository gets the old format where it has the mask's code, unlike a file. */
function storedFormat(tag: string, symbol?: string): OptionDetails['restore'] {
  return (stored) => {
    const type = typeNamed(stored.get('value_type'));
    const mask = type && stored.has('conversion_mask') ? TYPE_MASKS[type] : undefined;
    return [new XmlNode(tag, stored.get(tag) || (mask && (symbol ?? mask)))];
  };
}

const calculationOptions = {
  name: text('field_name'),
  code: choice('calc_type', Object.keys(FUNCTIONS), { aliases: LABELS }),
  a: text('field_a'),
  b: text('field_b'),
  c: text('field_c'),
  type: optionalType('value_type'),
  length: integer('value_length', -1),
  precision: integer('value_precision', -1),
  remove: flag('remove', { about: 'The field serves only the calculations after it.' }),
  mask: custom('conversion_mask', (node) => node?.text, {
    about: 'Without the tag: `0.0` for a Number, `0` for an Integer.',
    restore: storedFormat('conversion_mask'),
  }),
  decimal: text('decimal_symbol', {
    repository: 'decimal_symbol',
    restore: storedFormat('decimal_symbol', '.'),
  }),
  grouping: text('grouping_symbol', {
    repository: 'grouping_symbol',
    restore: storedFormat('grouping_symbol', ','),
  }),
  currency: text('currency_symbol'),
};
type Line = Values<typeof calculationOptions>;

interface Planned extends Calculation {
  readonly target: Column;
  readonly fields: readonly Field[];
}

function targetOf({
  name,
  code,
  type: chosen,
  length,
  precision,
  mask,
  decimal,
  grouping,
  currency,
}: Line): Column {
  const type = chosen ?? FUNCTIONS[code].defaultType;
  if (!name) {
    throw new KettleError(`a ${code} calculation has no name for its field`);
  }
  if (!type) {
    throw new KettleError(`field "${name}" needs a value type`);
  }
  const typeMask = chosen && TYPE_MASKS[chosen];
  const oldMask = mask === undefined ? typeMask : undefined;
  const format = oldMask
    ? { mask: oldMask, decimal: decimal || '.', grouping: grouping || ',' }
    : { mask, decimal, grouping };
  return column(name, type, { length, precision, currency, comments: code, ...format });
}

function resultConverter(type: ValueType, target: Column): (result: Value) => Value {
  return converter({ ...target, type, length: -1 }, target.type);
}

function converterOf(
  field: Field,
  reading: Reading,
  copies: boolean,
): ((value: Value) => Value) | undefined {
  if (reading === 'Text') {
    return field.type === 'String' ? undefined : javaFormatter(field);
  }
  return copies || isUntouched(field, reading) ? undefined : converter(field, reading);
}

/**
 * One statement for each calculation, so that each function has its own call site. Results stay in
 * `v0`, `v1` and so on.
 */
function rowFunction<F>(plans: readonly Planned[], lines: readonly Line[], width: number): F {
  const bindings: Record<string, unknown> = {};
  const bound = (value: unknown): string => {
    const name = `b${Object.keys(bindings).length}`;
    bindings[name] = value;
    return name;
  };
  const through = (convert: unknown, source: string): string =>
    convert ? `${bound(convert)}(${source})` : source;

  const statements = plans.map(
    ({ readings, fields, apply, type, target, takesNulls, waits }, at) => {
      const convert = type === target.type ? undefined : resultConverter(type, target);
      if (readings.length === 0) {
        return `v${at} = ${bound(convert ? convert(apply() as Value) : apply())};`;
      }
      const names = readings.map((_, n) => 'abc'[n]);
      const reads = fields.map((field, n) => {
        const source = field.index < width ? `row[${field.index}]` : `v${field.index - width}`;
        const read = converterOf(field, readings[n], lines[at].code === 'COPY_FIELD');
        return `${names[n]} = ${through(read, source)}`;
      });
      const call = through(convert, `${waits ? 'await ' : ''}${bound(apply)}(${names.join(', ')})`);
      const given = takesNulls ? 'true' : names.map((name) => `${name} !== null`).join(' && ');
      return `at = ${at}; { const ${reads.join(', ')}; if (${given}) v${at} = ${call}; }`;
    },
  );
  const blame = bound((error: unknown, at: number) =>
    DataError.from(error, { field: plans[at].target.name }),
  );
  const kept = lines.flatMap(({ remove }, at) => (remove ? [] : `v${at}`));
  return compile(
    bindings,
    `${plans.some(({ waits }) => waits) ? 'async ' : ''}(row) => {
      let at = 0${plans.map((_, at) => `, v${at} = null`).join('')};
      try { ${statements.join('\n')} } catch (error) { throw ${blame}(error, at); }
      ${extendedRow(width, kept)}
    }`,
  );
}

export default defineStep({
  title: 'Calculator',
  summary: 'Adds fields that are calculated from others, each calculation seeing those before it.',
  traits: ({ lines }) => ({
    effects: lines.some(({ code }) => code in FILES) ? 'reads' : 'none',
    state: 'none',
    placement: 'anywhere',
  }),
  options: { failIfNoFile: flag('failIfNoFile'), lines: list('calculation', calculationOptions) },
  prepare({ options: { lines, failIfNoFile }, input, step }) {
    const targets = lines.map((line) => {
      // These hand on the very object, whose class scripts can see.
      const sqlType = /^(COPY_FIELD|NVL)$/.test(line.code) && input.find(line.a)?.sqlType;
      return sqlType ? { ...targetOf(line), sqlType } : targetOf(line);
    });
    const known = input.append(...targets);
    const plans = lines.map((line, at): Planned => {
      const target = targets[at];
      try {
        if (!line.a) {
          throw new KettleError('field A is not chosen');
        }
        const a =
          line.code === 'CONSTANT'
            ? { ...column(line.a, 'String'), index: -1 }
            : known.require(line.a);
        const [b, c] = [line.b, line.c].map((name) => (name ? known.require(name) : undefined));
        const planned = FUNCTIONS[line.code].plan({
          a,
          b,
          c,
          target: target.type,
          toTarget: (type) => resultConverter(type, target),
          failIfNoFile,
          step,
        });
        const needed = [a, b, c].slice(0, planned.readings.length);
        const fields = needed.filter((field) => field !== undefined);
        if (fields.length < needed.length) {
          unchosenField.trip({ letter: 'ABC'[needed.indexOf(undefined)] });
          return { readings: [], type: target.type, apply: () => null, target, fields: [] };
        }
        return { ...planned, target, fields };
      } catch (error) {
        throw new KettleError(
          `the calculation ${line.code} of "${line.name}": ${messageOf(error)}`,
          { cause: error },
        );
      }
    });
    const layout = input.append(...targets.filter((_, at) => !lines[at].remove));
    if (!plans.some(({ waits }) => waits)) {
      return lookingAt(
        plans.flatMap(({ fields }) => fields),
        'passed',
        mapRows(layout, rowFunction(plans, lines, input.width)),
      );
    }
    const calculate = rowFunction<(row: Row) => Promise<Row>>(plans, lines, input.width);
    return awaitEachRow(layout, async (row, emit) => emit(await calculate(row)));
  },
});
