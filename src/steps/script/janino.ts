import {
  below,
  defineStep,
  eachRow,
  integer,
  KettleError,
  list,
  mapRows,
  passRows,
  text,
  valueType,
} from '../../core/engine';
import {
  callsOfExpression,
  compileExpression,
  validateExpression,
} from '../../languages/java/compiler/row-expression';
import { column, converter, type Row, type Value } from '../../core/values';
import { traitsOfCalls } from '../../languages/java/effects';
import { MissingClasses } from '../../languages/java/missing-classes';

const labelOf = (name: string): string => `the expression for "${name}"`;

export default defineStep({
  title: 'User defined Java expression',
  summary: 'Computes fields with Java expressions.',
  traits: ({ formulas }) =>
    traitsOfCalls(
      formulas.flatMap(({ source }) => callsOfExpression(source)),
      'none',
    ),
  options: {
    formulas: list('formula', {
      name: text('field_name'),
      source: text('formula_string'),
      type: valueType('value_type'),
      length: integer('value_length', -1),
      precision: integer('value_precision', -1),
      replaces: text('replace_field'),
    }),
  },
  injection: {
    legacy: true,
    keys: below('formula', {
      NEW_FIELDNAME: 'field_name',
      JAVA_EXPRESSION: 'formula_string',
      VALUE_TYPE: 'value_type',
      LENGTH: 'value_length',
      PRECISION: 'value_precision',
      REPLACE_VALUE: 'replace_field',
    }),
  },
  errorCode: 'UJE001',
  validate({ options }) {
    const missing = new MissingClasses();
    for (const { name, source } of options.formulas) {
      missing.past(() => validateExpression(source, labelOf(name)));
    }
    missing.refuseAny();
  },
  prepare({ options, input, step }) {
    let layout = input;
    const places = options.formulas.map(({ name, source, type, length, precision, replaces }) => {
      if (!name) {
        throw new KettleError(`the expression ${source} has no field name`);
      }
      if (!replaces) {
        return (layout = layout.append(column(name, type, { length, precision }))).width - 1;
      }
      const { index, ...replaced } = layout.require(replaces);
      layout = layout.replace(index, {
        ...replaced,
        length,
        precision,
        origin: undefined,
        sqlType: undefined,
      });
      return index;
    });
    // Kettle compiles at the first row.
    if (!step.hasInput) {
      return passRows(layout);
    }
    // Until it is replaced, a Date is of the class that its database gave it.
    const seenBy = (at: number): typeof layout =>
      places.reduce((seen, place, other) => {
        const sqlType =
          other >= at && places.indexOf(place) === other && input.unseen[place]?.sqlType;
        return sqlType ? seen.replace(place, { ...seen.unseen[place], sqlType }) : seen;
      }, layout);
    const formulas = options.formulas.map(({ name, source, type }, at) => {
      const target = layout.at(places[at]);
      // A replaced field keeps its type.
      const convert =
        target.type === type ? (value: Value) => value : converter(column(name, type), target.type);
      return {
        index: target.index,
        convert,
        ...compileExpression(source, labelOf(name), seenBy(at), type, step.run),
      };
    });
    const apply = (row: Row): Row => {
      for (const { index, convert, evaluate } of formulas) {
        row[index] = convert(evaluate(row));
      }
      return row;
    };
    return formulas.every(({ isPure }) => isPure)
      ? mapRows(layout, apply)
      : eachRow(layout, (row, emit) => emit(apply(row)));
  },
});
