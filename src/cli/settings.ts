import { KettleError, quote } from '../core/errors';
import type { Settings } from '../core/run/session';
import { dateParser } from '../core/values/date-parse';
import type { CommandLine } from './command-line';

const REPLAY_MASK = 'yyyy/MM/dd HH:mm:ss';

function threadsOf(given: string): number {
  if (!/^[1-9]\d*$/.test(given)) {
    throw new KettleError(`-threads needs a number from 1 up, not ${quote(given)}`);
  }
  return Number(given);
}

function replayOf(given: string): number {
  const time = dateParser(REPLAY_MASK, {})(given);
  if (typeof time !== 'number') {
    throw new KettleError(`-replay needs a date like ${REPLAY_MASK}, not ${quote(given)}`);
  }
  return time;
}

/** What the command line says about how to run. */
export function settingsOf(line: CommandLine): Settings {
  return {
    safeMode: line.isOn('safemode'),
    strict: line.isOn('strict'),
    metrics: line.isOn('metrics'),
    connections: Object.fromEntries(line.pairs('connection')),
    threads: line.has('threads') ? threadsOf(line.value('threads')) : undefined,
    replay: line.has('replay') ? replayOf(line.value('replay')) : undefined,
  };
}
