import { wantedOf, writerAtEnd } from '../engine/chains';
import { unpacker } from '../engine/packed-rows';
import type { StepRun } from '../engine/step-run';
import type { ChainResult } from '../run/chain-plan';

const isBusy = ({ input, task }: StepRun): boolean =>
  input.hasRows || task.waitsFor === undefined || task.blockedOn !== undefined;

/** Waits until the rows that the head has sent have gone through the other steps. */
export async function letRowsThrough([head, ...others]: readonly StepRun[]): Promise<void> {
  for (let busy = others.find(isBusy); busy; busy = others.find(isBusy)) {
    await head.waitFor('the steps after it', busy.task.nextSleep());
  }
}

/** Enters the outcome of a part as if its rows had come through the hops, after all that did. */
export function committer(steps: readonly StepRun[]): (result: ChainResult) => Promise<void> {
  const [head] = steps;
  const last = steps[steps.length - 1];
  const writer = writerAtEnd(steps);
  const unpack = unpacker(wantedOf(last), { copies: true });

  async function sendOn(output: ChainResult['output']): Promise<void> {
    for (const batch of Array.isArray(output) ? output : unpack(output, last.batchSize)) {
      last.output.send(batch);
      await (last === head ? head.flush() : head.waitFor('the steps after it', last.sendPending()));
    }
  }

  return async ({ counts, output }) => {
    await letRowsThrough(steps);
    for (const [at, step] of steps.slice(1).entries()) {
      steps[at].countWritten(counts[at]);
      step.counters.read += counts[at];
    }
    if (!writer || Array.isArray(output)) {
      await sendOn(output);
    } else {
      const rows = counts[counts.length - 1];
      last.countWritten(writer.holdsRows ? 0 : rows);
      try {
        await writer.write(Buffer.from(output.buffer, output.byteOffset, output.length), rows);
      } catch (error) {
        last.fail(error);
      }
    }
    await head.flush();
  };
}
