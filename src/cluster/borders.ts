import type { Channel } from '../core/engine/channel';
import type { StepRun } from '../core/engine/step-run';

/** Rows cross the network in parcels of about so many. */
export const PARCEL_ROWS = 2000;

export const channelsInto = (step: StepRun): Channel[] =>
  step.inlets.flatMap(({ channels }) => channels);
export const channelsFrom = (step: StepRun): Channel[] =>
  step.outlets.flatMap(({ channels }) => channels);

/**
 * The channels that enter and leave some steps. Caller and worker wire the same definition, so they
 * get the same order.
 */
export function bordersOf(steps: readonly StepRun[]): { inputs: Channel[]; outputs: Channel[] } {
  const into = steps.flatMap(channelsInto);
  const from = steps.flatMap(channelsFrom);
  return {
    inputs: into.filter((channel) => !from.includes(channel)),
    outputs: from.filter((channel) => !into.includes(channel)),
  };
}
