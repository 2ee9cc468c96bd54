import {
  DataError,
  defineStep,
  integer,
  KettleError,
  list,
  mapRows,
  messageOf,
  quote,
  text,
  UnsupportedError,
  valueType,
} from '../../core/engine';
import { defineGuard } from '../../core/guards';
import { checkFunctions, compileFormula } from '../../languages/formula/compile';
import { NOT_AVAILABLE, type Operand } from '../../languages/formula/operand';
import { resultWriter } from '../../languages/formula/result';
import { mayRead, parseFormula } from '../../languages/formula/syntax';
import { column, type Row } from '../../core/values';
import { givesDays } from '../../languages/formula/days';

const textAsZero = defineGuard<{ value: string }>({
  kind: 'misread-values',
  fails: 'row',
  sentence: ({ value }) =>
    `${quote(value)} is no number, and would count as 0; test for it with ISERROR(VALUE(…))`,
});

export default defineStep({
  title: 'Formula',
  summary: 'Calculates fields with spreadsheet formulas.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    formulas: list('formula', {
      name: text('field_name'),
      formula: text('formula_string'),
      type: valueType('value_type'),
      length: integer('value_length', -1),
      precision: integer('value_precision', -1),
      replaces: text('replace_field', {
        about: 'the field that gets the result; it keeps its type',
      }),
    }),
  },
  validate({ options }) {
    for (const { name, formula } of options.formulas) {
      try {
        checkFunctions(parseFormula(formula));
      } catch (error) {
        // Other faults count only once a row arrives, as in Kettle.
        if (error instanceof UnsupportedError) {
          throw new UnsupportedError(`field "${name}": ${error.message}`, { cause: error });
        }
      }
    }
  },
  prepare({ options, input, step }) {
    let layout = input;
    const targets = options.formulas.map(({ name, formula, type, length, precision, replaces }) => {
      if (!name) {
        throw new KettleError(`the formula ${quote(formula)} has no field name`);
      }
      const old = replaces ? input.require(replaces) : undefined;
      layout = old
        ? layout.replace(old.index, { ...old, length, precision, origin: step.name })
        : layout.append(column(name, type, { length, precision }));
      return old?.index ?? layout.width - 1;
    });
    const trees = options.formulas.map(({ formula }) => parseFormula(formula));
    const lines = options.formulas.map(({ name, formula, type }, line) => {
      const target = layout.at(targets[line]);
      const isReadLater = trees.slice(line + 1).some((tree) => mayRead(tree, target.name));
      const onNoNumber = (value: string): void => {
        if (value.trim() && (isReadLater || step.isWanted(target.index))) {
          textAsZero.trip({ value });
        }
      };
      const evaluate = compileFormula(trees[line], { layout, onNoNumber });
      const write = resultWriter(type, target.type, givesDays(trees[line], layout));
      const resultOf = (row: Row): Operand => {
        try {
          return evaluate(row);
        } catch (error) {
          if (error === NOT_AVAILABLE) {
            return null;
          }
          throw error;
        }
      };
      return { name, formula, at: targets[line], resultOf, write };
    });
    const { width } = layout;
    const body = mapRows(layout, (row) => {
      while (row.length < width) {
        row.push(null);
      }
      for (const { name, formula, at, resultOf, write } of lines) {
        try {
          row[at] = write(resultOf(row));
        } catch (error) {
          throw new DataError(`${messageOf(error)} (in the formula ${quote(formula)})`, {
            field: name,
            cause: error,
          });
        }
      }
    });
    return { ...body, learns: true };
  },
});
