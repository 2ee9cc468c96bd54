/** What the entries that wait for something share. */
import { flag, integer, type Values } from '../../core/model/options';

const USUAL_CYCLE = 60;

export const pollingOptions = {
  timeout: integer('maximum_timeout', 0, { about: 'in seconds; 0 waits for ever' }),
  cycle: integer('check_cycle_time', USUAL_CYCLE, {
    storedAs: 'text',
    about: 'the seconds between two looks',
  }),
  trueOnTimeout: flag('success_on_timeout'),
};

interface Polling {
  /** In milliseconds. */
  readonly cycle: number;
  readonly deadline: number;
  /** The time-out in the words of Kettle's log. */
  readonly howLong: string;
}

export function startPolling({ timeout, cycle }: Values<typeof pollingOptions>): Polling {
  return {
    cycle: (cycle < 1 ? USUAL_CYCLE : cycle) * 1000,
    deadline: timeout > 0 ? Date.now() + timeout * 1000 : Infinity,
    howLong: timeout > 0 ? `${timeout} seconds` : 'indefinitely',
  };
}
