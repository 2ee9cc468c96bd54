import type { Channel } from './channel';
import type { StepRun } from './step-run';

/** The step whose whole input a channel is. */
export function readerOf({ run }: StepRun, channel: Channel | undefined): StepRun | undefined {
  return run.steps.find(
    ({ input }) => input.channels.length === 1 && input.channels[0] === channel,
  );
}

/**
 * Whether a value that a step writes can have any effect. It can, unless every step after it says
 * otherwise. With `besidesStoring`, the steps that only hand it to a database do not count.
 */
export function isWanted(step: StepRun, index: number, besidesStoring = false): boolean {
  if (step.wantedOutside) {
    return step.wantedOutside[index] ?? true;
  }
  const outlets = [step.output, ...step.targets.values()];
  const isObserved = outlets.some(({ observers }) => observers.length > 0);
  if (step.log.shows('Rowlevel') || isObserved || (step.targets.size > 0 && !step.body?.needs)) {
    return true;
  }
  const channels = outlets.flatMap((outlet) => outlet.channels);
  return channels.some((channel) => {
    const next = readerOf(step, channel);
    if (besidesStoring && next?.body?.onlyStores && !next.standIn) {
      return isWanted(next, index, true);
    }
    if (!next?.body?.needs || next.hasErrorHop || next.standIn || next.partition !== undefined) {
      return true;
    }
    return next.body.needs(index, (output) => isWanted(next, output, besidesStoring));
  });
}
