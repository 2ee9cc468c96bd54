/** Takes a step that is open from its first row to its last log line. */
import { driveBody } from './drive';
import { checkStarved } from './missing-input';
import { oldFileStays } from './output-files';
import { prepareAtFirstRow, prepareStep } from './prepare-step';
import type { StepRun } from './step-run';

export async function executeStep(step: StepRun): Promise<void> {
  step.startedAt = Date.now();
  step.task.startClock();
  try {
    await (step.standIn?.() ?? driveBatches(step));
    await step.flush();
  } catch (error) {
    // After the first failure, the others only see their work cut off.
    if (!step.signal.aborted) {
      await failInTurn(step, error);
    }
  }
  await endStep(step);
}

/**
 * Closes first and ends its hops then, so that the next step finds files complete and rows
 * committed.
 */
export async function endStep(step: StepRun): Promise<void> {
  await step.close(!step.signal.aborted, (error) => step.fail(error));
  try {
    if (!step.signal.aborted) {
      checkStarved(step, 'after writing');
      const { onServers } = step.run.outputs;
      if (!onServers.isEmpty) {
        await onServers.showThoseOf(step);
      }
    }
  } catch (error) {
    step.fail(error);
  }
  if (step.writesInPlace && step.signal.aborted && !step.run.isAbortedByStep) {
    oldFileStays.applies();
  }
  for (const outlet of step.outlets) {
    for (const channel of outlet.channels) {
      channel.close();
    }
  }
  for (const inlet of step.inlets) {
    for (const channel of inlet.channels) {
      channel.abandon();
    }
  }
  if (step.logsCounters) {
    logCounters(step);
  }
  step.markEnded();
}

/** Outside a Single threader, all rows are one batch. */
async function driveBatches(step: StepRun): Promise<void> {
  const { inlets } = step;
  await driveBody(step, step.body ?? (await prepareAtFirstRow(step)));
  while (inlets.some(({ isAtBatchEnd }) => isAtBatchEnd)) {
    for (const inlet of inlets) {
      inlet.isAtBatchEnd = false;
    }
    await step.flush();
    await step.closeBatch();
    const hasRows = (): boolean => inlets.some((inlet) => inlet.hasRows);
    await step.task.until(
      () => hasRows() || inlets.every(({ isDrained }) => isDrained),
      'the next batch',
    );
    if (hasRows()) {
      await driveBody(step, await prepareStep(step));
    }
  }
}

/**
 * The rows before the fault go on, the rejected ones too, and the next steps get one turn to deal
 * with them.
 */
async function failInTurn(step: StepRun, error: unknown): Promise<void> {
  try {
    for (const outlet of step.outlets) {
      outlet.flush();
    }
    await new Promise((resolve) => setImmediate(resolve));
  } catch {
    // That the rows cannot be sent is the lesser error.
  }
  step.fail(error);
}

function logCounters(step: StepRun): void {
  const { input, output, read, written, updated, rejected } = step.counters;
  const errors = step.errors + rejected;
  const level =
    step.startedAt && input + output + read + written + updated + errors > 0 ? 'Basic' : 'Detailed';
  step.log.write(
    level,
    `Finished processing (I=${input}, O=${output}, R=${read}, W=${written}, U=${updated}, E=${errors})`,
  );
}
