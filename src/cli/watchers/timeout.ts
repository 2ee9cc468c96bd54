import { setDeadline } from '../../core/run/busy';
import { pause } from '../../core/run/pause';
import { EXIT } from '../exit-codes';
import type { Duration } from '../option-values';
import type { Hooks, WatchContext } from '../tool';
import { describeWaits, runsUnderWay } from './under-way';

export default function timeout({ line, stop }: WatchContext): Hooks {
  const { millis, text } = line.parsed('timeout') as Duration;
  return {
    onRun(run) {
      if (run.parent) {
        return;
      }
      const expire = (): void => {
        const waits = runsUnderWay(run).flatMap(describeWaits);
        stop([`timed out after ${text}`, ...waits].join('\n  '), EXIT.timedOut);
      };
      // Counted from here even if the run has stopped by itself, which may take long too.
      const ended = new AbortController();
      setDeadline(Date.now() + millis, expire);
      pause(millis, ended.signal).then(expire, () => undefined);
      run.onClose(() => ended.abort());
    },
  };
}
