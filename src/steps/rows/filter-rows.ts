import { defineStep, eachRow, KettleError, lookingAt, mapRows, text } from '../../core/engine';
import { condition, conditionKey } from '../shared/condition-option';
import { compileCondition, namesIn } from '../shared/condition';

export default defineStep({
  title: 'Filter rows',
  summary:
    'Keeps the rows that meet a condition, or sends them to one step and the others to another.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    whenTrue: text('send_true_to'),
    whenFalse: text('send_false_to'),
    condition: condition(),
  },
  injection: {
    keys: {
      SEND_TRUE_STEP: 'send_true_to',
      SEND_FALSE_STEP: 'send_false_to',
      CONDITION: conditionKey,
    },
  },
  keepsLazy: true,
  targetSteps: ({ whenTrue, whenFalse }) => [whenTrue, whenFalse],
  prepare({ options, input, step }) {
    const test = compileCondition(options.condition, input);
    const [accepted, refused] = [options.whenTrue, options.whenFalse].map((name) => {
      const target = step.target(name);
      if (target || !step.run.definition.steps.some((other) => other.name === name)) {
        return target;
      }
      throw new KettleError(`no enabled hop leads to the target step "${name}"`);
    });
    if (accepted || refused) {
      return eachRow(input, (row) => (test(row) ? accepted : refused)?.push(row));
    }
    const tested = namesIn(options.condition).flatMap((name) => input.find(name) ?? []);
    return lookingAt(
      tested,
      'passed',
      mapRows(input, (row) => (test(row) ? row : null)),
    );
  },
});
