import { defineStep, streamRows, text } from '../../core/engine';
import { requireSameLayout } from '../../core/sets/layouts';

export default defineStep({
  summary: 'Passes on all rows of one step, and then those of another with the same fields.',
  options: { head: text('head_name'), tail: text('tail_name') },
  infoSteps: ({ head, tail }) => [head, tail],
  prepare({ options, step }) {
    const [head, tail] = [step.info(options.head), step.info(options.tail)];
    // If the layouts differ, the one that counts is that of the input that brings rows.
    const agreed = head.layout.differenceFrom(tail.layout) ? undefined : head.layout;
    return streamRows(agreed, async function* () {
      const first = await head.next();
      yield first ? head.layout : tail.layout;
      if (first) yield first;
      yield* head;
      for await (const batch of tail) {
        if (first && !agreed) requireSameLayout(options.head, head.layout, options.tail, tail.layout);
        yield batch;
      }
    });
  },
});
