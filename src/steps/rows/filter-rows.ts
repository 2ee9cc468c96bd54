import {
  type Body,
  defineStep,
  eachRow,
  KettleError,
  lookingAt,
  mapRows,
  type Target,
  text,
} from '../../core/engine';
import { defineGuard } from '../../core/guards';
import type { Layout, Row } from '../../core/values';
import { condition, conditionKey } from '../shared/condition-option';
import { compileCondition, type Condition, namesIn } from '../shared/condition';
import { sendersOf } from '../shared/layouts';

const untestedInput = defineGuard<{ from: string }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ from }) =>
    `"${from}" has it under another name, so the test would be false for all its rows; ` +
    'give all inputs the same fields, as with Select values',
});

/** Kettle finds the fields by name in each input, wherever they stand there. */
function overSeveralInputs(
  tested: Condition,
  input: Layout,
  targets: readonly (Target | undefined)[] | undefined,
): Body {
  const test = compileCondition(tested, input);
  const verdicts = new WeakMap<Row, boolean>();
  const [accepted, refused] = targets ?? [];
  const body = eachRow(input, (row, emit) => {
    const passes = verdicts.get(row) ?? test(row);
    if (targets) {
      (passes ? accepted : refused)?.push(row);
    } else if (passes) {
      emit(row);
    }
  });
  const screen: Body['screen'] = (sent, from) => {
    const own = compileCondition(tested, sent, { mayLack: true });
    let renamed = namesIn(tested).find(
      (name) => sent.width === input.width && input.find(name) && !sent.find(name),
    );
    return (row) => {
      if (renamed) {
        untestedInput.trip({ field: renamed, from });
        renamed = undefined;
      }
      const passes = own(row);
      verdicts.set(row, passes);
      return passes || refused !== undefined;
    };
  };
  return { ...lookingAt([], 'passed', body), screen };
}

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
    const [accepted, refused] = [options.whenTrue, options.whenFalse].map((name) => {
      const target = step.target(name);
      if (target || !step.run.definition.steps.some((other) => other.name === name)) {
        return target;
      }
      throw new KettleError(`no enabled hop leads to the target step "${name}"`);
    });
    if (sendersOf(step).length > 1) {
      const targets = accepted || refused ? [accepted, refused] : undefined;
      return overSeveralInputs(options.condition, input, targets);
    }
    const test = compileCondition(options.condition, input);
    const tested = namesIn(options.condition).flatMap((name) => input.find(name) ?? []);
    const body =
      accepted || refused
        ? eachRow(input, (row) => (test(row) ? accepted : refused)?.push(row))
        : mapRows(input, (row) => (test(row) ? row : null));
    return lookingAt(tested, 'passed', body);
  },
});
