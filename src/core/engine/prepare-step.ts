/** Calls a type's `prepare` with the layouts that arrive, and tells the next steps the outcome. */
import { KettleError, StartupError } from '../errors';
import { lacksField, Layout } from '../values/layout';
import { type Body, passRows } from './body';
import { InputView } from './input-view';
import type { StepRun } from './step-run';

/** `prepare` asked for what `open` gives, in a run that only looks at layouts. */
export class NotOpenError extends KettleError {}

/** With `forgiving`, a stream that has ended without rows has any field that is asked for. */
export async function prepareStep(step: StepRun, forgiving = false): Promise<Body> {
  const { type, inlets } = step;
  const views = inlets.map((inlet) => {
    const keepsLazy = (type.keepsLazy ?? false) && inlet.channels.length === 1;
    const view = new InputView(inlet.arriving ?? Layout.EMPTY, {
      keepsLazy,
      forgiving: forgiving && inlet.channels.length > 0 && inlet.isDrained,
    });
    inlet.layout = view.layout;
    return view;
  });
  const opened = (): unknown => {
    if (!step.opening && type.open) {
      throw new NotOpenError('the layout is known only at run time');
    }
    return step.opening?.value;
  };
  const prepared = await type.prepare({
    options: step.options,
    step,
    input: step.input.layout,
    opened,
  });
  // A row function is given no values but those that it has asked for, or lazy ones would be text.
  const hasAsked = prepared.kind !== 'stream' && !type.keepsLazy;
  const body = hasAsked ? { needs: views[0].needs(prepared.layout), ...prepared } : prepared;
  inlets.forEach((inlet, at) => {
    if (body.kind === 'stream' || at > 0 || inlet.channels.length > 1) {
      views[at].parseAll();
    }
    inlet.actual = views[at].settle(inlet.layout);
  });
  if (body.layout) {
    step.announce(views[0].settle(body.layout, step.name));
  } else if (step.rejectedLayout) {
    step.errorHop?.setLayout(step.rejectedLayout);
  }
  step.body = body;
  return body;
}

/**
 * Kettle looks for fields at the first row, so what is wrong with a stream that brings none is no
 * error.
 */
export async function prepareAtFirstRow(step: StepRun): Promise<Body> {
  const { inlets, input } = step;
  for (const inlet of inlets) {
    await inlet.waitForLayout();
  }
  try {
    return await prepareStep(step);
  } catch (error) {
    if (error instanceof StartupError) {
      throw error;
    }
  }
  await step.task.until(
    () => inlets.every((inlet) => inlet.hasRows || inlet.isDrained),
    'its first row',
  );
  try {
    return await prepareStep(step, true);
  } catch (error) {
    const hasInfos = inlets.length > 1;
    const excused = step.hasInput
      ? input.isDrained
      : (hasInfos || lacksField(error)) && inlets.every((inlet) => inlet.isDrained);
    if (input.hasRows) {
      step.counters.read++;
    }
    if (!excused || error instanceof StartupError) {
      throw error;
    }
    return passRows(Layout.EMPTY);
  }
}
