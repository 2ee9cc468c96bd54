import { pause } from '../../core/run/pause';
import { EXIT } from '../exit-codes';
import type { Duration } from '../option-values';
import type { Hooks, WatchContext } from '../tool';
import { describeWaits, runsUnderWay } from './under-way';

export default function timeout({ line, stop, stopper }: WatchContext): Hooks {
  const { millis, text } = line.parsed('timeout') as Duration;
  let deadline: number | undefined;
  return {
    onRun(run) {
      if (run.parent) {
        return;
      }
      const reason = `timed out after ${text}`;
      const expire = (): void => {
        const waits = runsUnderWay(run).flatMap(describeWaits);
        stop([reason, ...waits].join('\n  '), EXIT.timedOut);
      };
      // It counts even if the run has stopped by itself, which may take long too.
      deadline ??= Date.now() + millis;
      const ended = new AbortController();
      stopper.setDeadline(deadline, { reason, exitCode: EXIT.timedOut }, expire);
      pause(deadline - Date.now(), ended.signal).then(expire, () => undefined);
      run.onClose(() => ended.abort());
    },
  };
}
