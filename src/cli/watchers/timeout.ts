import { quote } from '../../core/errors';
import { setDeadline } from '../../core/run/busy';
import { pause } from '../../core/run/pause';
import { EXIT, ExitError } from '../exit-codes';
import type { Hooks, WatchContext } from '../tool';
import { describeWaits, runsUnderWay } from './under-way';

const UNITS: Readonly<Record<string, number>> = {
  ms: 1,
  '': 1000,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};

export default function timeout({ line, stop }: WatchContext): Hooks {
  const given = line.value('timeout');
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)(ms|[smhd]|)$/.exec(given) ?? [];
  if (!(Number(amount) > 0)) {
    throw new ExitError(
      `-timeout needs a time such as 90s, 15m or 2h, not ${quote(given)}`,
      EXIT.unsupported,
    );
  }
  return {
    onRun(run) {
      if (run.parent) {
        return;
      }
      const expire = (): void => {
        const waits = runsUnderWay(run).flatMap(describeWaits);
        stop([`timed out after ${amount}${unit || 's'}`, ...waits].join('\n  '), EXIT.timedOut);
      };
      // Counted from here even if the run has stopped by itself, which may take long too.
      const ended = new AbortController();
      setDeadline(Date.now() + Number(amount) * UNITS[unit], expire);
      pause(Number(amount) * UNITS[unit], ended.signal).then(expire, () => undefined);
      run.onClose(() => ended.abort());
    },
  };
}
