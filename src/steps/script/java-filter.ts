import {
  DataError,
  defineStep,
  eachRow,
  expanded,
  KettleError,
  mapRows,
  passRows,
  StartupError,
  text,
} from '../../core/engine';
import {
  callsOfExpression,
  compileExpression,
  validateExpression,
} from '../../languages/java/compiler/row-expression';
import type { Row } from '../../core/values';
import { traitsOfCalls } from '../../languages/java/effects';

const LABEL = 'the condition';

export default defineStep({
  title: 'Java filter',
  summary:
    'Keeps the rows for which a Java expression is true, ' +
    'or sends them to one step and the others to another.',
  traits: ({ condition }) => traitsOfCalls(callsOfExpression(condition), 'none'),
  options: {
    whenTrue: text('send_true_to'),
    whenFalse: text('send_false_to'),
    condition: expanded('condition'),
  },
  targetSteps: ({ whenTrue, whenFalse }) => [whenTrue, whenFalse],
  validate: ({ options }) => validateExpression(options.condition, LABEL),
  prepare({ options, input, step }) {
    const names = [options.whenTrue, options.whenFalse].filter((name) =>
      step.run.definition.steps.some((other) => other.name === name),
    );
    if (names.length === 1) {
      throw new StartupError('choose target steps for both true and false, or for neither');
    }
    // Kettle compiles at the first row.
    if (!step.hasInput) {
      return passRows(input);
    }
    const { evaluate, isPure } = compileExpression(
      options.condition,
      LABEL,
      input,
      'Boolean',
      step.run,
    );
    const test = (row: Row): boolean => {
      const answer = evaluate(row);
      if (answer === null) {
        throw new DataError(`${LABEL} gives null instead of true or false`);
      }
      return answer === true;
    };
    if (names.length === 0) {
      return isPure
        ? mapRows(input, (row) => (test(row) ? row : null))
        : eachRow(input, (row, emit) => void (test(row) && emit(row)));
    }
    const [accepted, refused] = names.map((name) => {
      const target = step.target(name);
      if (!target) {
        throw new KettleError(`no enabled hop leads to the target step "${name}"`);
      }
      return target;
    });
    return eachRow(input, (row) => (test(row) ? accepted : refused).push(row));
  },
});
