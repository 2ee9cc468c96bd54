import { KettleError, quote } from '../core/errors';
import type { Settings } from '../core/run/session';
import { dateParser } from '../core/values/date-parse';
import { SECONDS_MASK } from '../core/values/standard-masks';
import type { CommandLine } from './command-line';

/** It is read only now, when the site's time zone is known. */
function replayOf(given: string): number {
  const time = dateParser(SECONDS_MASK, {})(given);
  if (typeof time !== 'number') {
    throw new KettleError(`-replay needs a date like ${SECONDS_MASK}, not ${quote(given)}`);
  }
  return time;
}

/** What the command line says about how to run. */
export function settingsOf(line: CommandLine): Settings {
  return {
    safeMode: line.isOn('safemode'),
    strict: line.isOn('strict'),
    allow: line.values('allow'),
    metrics: line.isOn('metrics'),
    connections: Object.fromEntries(line.pairs('connection')),
    connectionsOnly: line.isOn('connectiononly'),
    threads: line.parsed('threads'),
    replay: line.has('replay') ? replayOf(line.value('replay')) : undefined,
  };
}
