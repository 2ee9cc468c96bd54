import {
  defineStep,
  integer,
  list,
  RunError,
  lookingAt,
  streamRows,
  text,
} from '../../core/engine';

export default defineStep({
  title: 'Block this step until steps finish',
  summary: 'Holds its rows back until other steps have finished.',
  traits: { effects: 'none', state: 'run', placement: 'with-run' },
  options: { steps: list('steps/step', { name: text('name'), copy: integer('CopyNr', 0) }) },
  keepsLazy: true,
  awaitedSteps: ({ steps }) => steps.map(({ name }) => name),
  prepare({ options, input, step }) {
    const others = options.steps.map(({ name, copy }) => {
      const other = step.run.copiesOf(name).find((candidate) => candidate.copy === copy);
      if (!other) {
        throw new RunError(
          `cannot wait for "${name}"${copy ? ` copy ${copy}` : ''}: no such step runs`,
        );
      }
      if (other.name === step.name) {
        throw new RunError('a step cannot wait for itself');
      }
      return other;
    });
    if (others.length === 0) {
      throw new RunError('no steps are listed to wait for');
    }
    const body = streamRows(input, async function* (batches) {
      for (const other of others) {
        await step.waitFor(`the end of "${other.name}"`, other.finished);
      }
      yield* batches;
    });
    return lookingAt([], 'passed', body);
  },
});
