/** Looks after a run that takes a while. */
import { showFooter } from '../../core/log/console';
import type { Run } from '../../core/run/run';
import type { CommandLine } from '../command-line';
import { isTerminal } from '../display';
import { EXIT } from '../exit-codes';
import type { WatchContext } from '../tool';
import { watchHeap } from './heap';
import { showProgress } from './progress';
import { stallReporter } from './stalls';

/** Gives the function that ends it. */
export function monitor(root: Run, line: CommandLine, stop: WatchContext['stop']): () => void {
  const shows =
    isTerminal(2) &&
    (line.has('progress') ? line.isOn('progress') : isTerminal(1) && root.log.shows('Minimal'));
  const reportStalls = stallReporter(root);
  const timer = setInterval(() => {
    reportStalls();
    if (shows) {
      showProgress(root);
    }
  }, 250).unref();
  const endHeapWatch = watchHeap(root, (reason) => stop(reason, EXIT.failed));
  return () => {
    endHeapWatch();
    clearInterval(timer);
    showFooter([]);
  };
}
