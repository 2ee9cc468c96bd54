import { defineStep, integer, KettleError, list, streamRows, text } from '../../core/engine';

export default defineStep({
  summary: 'Holds its rows back until other steps have finished.',
  options: { steps: list('steps/step', { name: text('name'), copy: integer('CopyNr', 0) }) },
  keepsLazy: true,
  prepare: ({ options, input, step }) =>
    streamRows(input, async function* (batches) {
      if (options.steps.length === 0) throw new KettleError('no steps are listed to wait for');
      const awaited = options.steps.map(({ name, copy }) => {
        const other = step.run.copiesOf(name).find((candidate) => candidate.copy === copy);
        if (!other) throw new KettleError(`cannot wait for "${name}"${copy ? ` copy ${copy}` : ''}: no such step runs`);
        if (other.name === step.name) throw new KettleError('a step cannot wait for itself');
        return other;
      });
      for (const other of awaited) await step.waitFor(`the end of "${other.name}"`, other.finished);
      yield* batches;
    }),
});
