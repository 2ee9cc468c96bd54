import { type Body, needing, streamRows } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { requireSameLayout } from '../../shared/layouts';

/** All rows of each of the named steps, one step after the other. */
export function inTurn(step: Step, names: readonly string[]): Body {
  const inputs = names.map((name) => ({ name, stream: step.info(name) }));
  const { layout } = inputs[0].stream;
  // If the layouts differ, only those count that bring rows.
  const agreed = inputs.every(({ stream }) => !stream.layout.differenceFrom(layout));
  const body = streamRows(agreed ? layout : undefined, async function* () {
    let first: (typeof inputs)[number] | undefined;
    for (const input of inputs) {
      const batch = await input.stream.next();
      if (!batch) {
        continue;
      }
      first ??= input;
      requireSameLayout(first.name, first.stream.layout, input.name, input.stream.layout);
      yield first.stream.layout;
      yield batch;
      yield* input.stream;
    }
    yield layout;
  });
  const infoNeeds = new Map(inputs.map(({ stream }) => [stream, needing([], 'passed')]));
  return { ...body, infoNeeds };
}
