/** The two ends of a step's hops, tied to its counters, guards and log. */
import { KettleError } from '../errors';
import { gatheringLog } from '../log/console';
import { opensAnyFile } from '../model/traits';
import { rowFormatter } from '../values/format';
import type { Channel } from './channel';
import { Inlet } from './inlet';
import { checkStarved } from './missing-input';
import { Outlet } from './outlet';
import type { StepRun } from './step-run';

/**
 * What files its code, program or SQL will open cannot be told, so it gets all that it may see.
 */
function showOutputs(step: StepRun): void {
  const { outputs } = step.run;
  if (outputs.hasHidden && opensAnyFile(step.traits)) {
    outputs.showTo(step);
  }
}

export function inletOf(step: StepRun, channels: readonly Channel[]): Inlet {
  const inlet: Inlet = new Inlet(channels, {
    task: step.task,
    beforeRead: () => step.flush(),
    onRead: (rows) => (step.counters.read += rows),
    onArrival: () => {
      showOutputs(step);
      if (inlet === step.input && inlet.isDrained) {
        checkStarved(step, 'before writing');
      }
    },
    onMixedLayouts: (from, difference) => {
      const message = `the rows from "${from}" differ from those of the other inputs: ${difference}`;
      if (step.run.session.settings.safeMode) {
        throw new KettleError(message);
      }
      step.log.detailed(message);
    },
    screen: (sent, from) => step.body?.screen?.(sent, from),
    needs: (index) => step.demand.needs(inlet, index),
    onBadRow: (row, error) => {
      if (inlet !== step.input || !step.errorHop) {
        throw error;
      }
      step.reject(row, error);
    },
  });
  for (const channel of channels) {
    channel.receiver = { step, inlet };
  }
  return inlet;
}

export function outletOf(step: StepRun): Outlet {
  return new Outlet(step.definition.distributes, (batch, copies, layout) => {
    step.countWritten(copies);
    if (step.log.shows('Rowlevel')) {
      const lines = batch.map(rowFormatter(layout));
      gatheringLog(() => lines.forEach((line) => step.log.write('Rowlevel', `Wrote row: ${line}`)));
    }
  });
}
