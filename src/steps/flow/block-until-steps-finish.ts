import { type Batches, defineStep, integer, KettleError, list, type Step, streamRows, text } from '../../core/engine';

function findOther(step: Step, name: string, copy: number): Step {
  const other = step.run.copiesOf(name).find((candidate) => candidate.copy === copy);
  if (!other) throw new KettleError(`cannot wait for "${name}"${copy ? ` copy ${copy}` : ''}: no such step runs`);
  if (other.name === step.name) throw new KettleError('a step cannot wait for itself');
  return other;
}

async function* after(others: readonly Step[], step: Step, batches: Batches): Batches {
  for (const other of others) await step.waitFor(`the end of "${other.name}"`, other.finished);
  yield* batches;
}

export default defineStep({
  summary: 'Holds its rows back until other steps have finished.',
  options: { steps: list('steps/step', { name: text('name'), copy: integer('CopyNr', 0) }) },
  keepsLazy: true,
  prepare: ({ options, input, step }) =>
    streamRows(input, (batches) => {
      if (options.steps.length === 0) throw new KettleError('no steps are listed to wait for');
      return after(
        options.steps.map(({ name, copy }) => findOther(step, name, copy)),
        step,
        batches,
      );
    }),
});
