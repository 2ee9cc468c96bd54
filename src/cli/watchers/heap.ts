/** Watches the heap between batches, and names the steps that hold the most rows. */
import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from 'node:perf_hooks';
import { TransformationRun } from '../../core/engine/transformation-run';
import { count } from '../../core/errors';
import { limit } from '../../core/limits';
import { describeHeap, heapHeld, heapRoom, moreHeap } from '../../core/run/heap';
import type { Run } from '../../core/run/run';
import { describeWaits, runsUnderWay } from './under-way';

/**
 * A table that doubles can fill the rest at one go, so a warning comes at this share of the limit.
 */
const WARNING_SHARE = 0.6;
const MOST_SUSPECTS = 3;

/** The steps that have taken in the most rows without handing them on. */
function suspects(root: Run): string[] {
  const runs = runsUnderWay(root);
  const holders = runs
    .flatMap((run) => (run instanceof TransformationRun ? run.steps : []))
    .filter(({ endedAt }) => !endedAt)
    .map(({ run, name, counters: { read, input, written, output, rejected } }) => ({
      place: `${run.definition.origin.label}, step "${name}"`,
      held: read + input - written - output - rejected,
    }))
    .sort((a, b) => b.held - a.held);
  const lines = holders
    .filter(({ held }) => held > 0 && held * 10 > holders[0].held)
    .slice(0, MOST_SUSPECTS)
    .map(
      ({ place, held }) => `${place} has taken in ${count(held)} rows more than it has handed on`,
    );
  return lines.length > 0 ? lines : runs.flatMap(describeWaits);
}

/**
 * Looks at what is left after each full collection of garbage. Gives the function that ends that.
 */
export function watchHeap(root: Run, onFull: (reason: string) => void): () => void {
  const room = heapRoom();
  const most = (room * limit('PAN_MAX_HEAP_PERCENT')) / 100;
  const describe = (used: number): string =>
    [describeHeap(used), ...suspects(root), `Allow more with ${moreHeap()}`].join('\n  ');
  let hasWarned = false;
  const observer = new PerformanceObserver((list) => {
    const kinds = list
      .getEntries()
      .map((entry) => (entry.toJSON() as { detail: NodeGCPerformanceDetail }).detail.kind);
    if (root.isStopped || !kinds.includes(constants.NODE_PERFORMANCE_GC_MAJOR)) {
      return;
    }
    // This is called some time after the collection, when new garbage may have piled up.
    const used = heapHeld(hasWarned ? most : most * WARNING_SHARE);
    if (used > most) {
      onFull(`out of memory: ${describe(used)}`);
    } else if (used > most * WARNING_SHARE && !hasWarned) {
      hasWarned = true;
      root.log.warn(`memory is getting short: ${describe(used)}`);
    }
  });
  if (room > 0) {
    observer.observe({ entryTypes: ['gc'] });
  }
  return () => observer.disconnect();
}
