/** V8 ends a process whose heap is full without any clean-up, so the run is stopped shortly before that. */
import v8 from 'node:v8';
import vm from 'node:vm';
import { TransformationRun } from '../../core/engine/transformation-run';
import { count } from '../../core/errors';
import { limit } from '../../core/limits';
import type { Run } from '../../core/run/run';
import { describeWaits, runsUnderWay } from './under-way';

const MEGABYTE = 1024 * 1024;
/** The part of V8's limit that is for new objects, and holds nothing for long. */
const YOUNG_BYTES = 48 * MEGABYTE;
/** Garbage is collected only this far beyond the limit, so that a run just below it is not slowed. */
const SLACK = 1.05;
const MOST_SUSPECTS = 3;

function collectGarbage(): void {
  v8.setFlagsFromString('--expose-gc');
  (vm.runInNewContext('gc') as () => void)();
}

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
    .map(({ place, held }) => `${place} has taken in ${count(held)} rows more than it has handed on`);
  return lines.length > 0 ? lines : runs.flatMap(describeWaits);
}

/** Gives a function to call often, which gives the reason to stop once the heap is nearly full. */
export function heapWatch(root: Run): () => string | undefined {
  const room = v8.getHeapStatistics().heap_size_limit - YOUNG_BYTES;
  const most = (room * limit('PAN_MAX_HEAP_PERCENT')) / 100;
  const used = (): number => v8.getHeapStatistics().used_heap_size;
  return () => {
    if (room <= 0 || root.isStopped || used() < most * SLACK) return undefined;
    collectGarbage();
    if (used() < most) return undefined;
    const megabytes = Math.round(room / MEGABYTE);
    return [
      `out of memory: the heap of ${count(megabytes)} MB is nearly full`,
      ...suspects(root),
      `Allow more with NODE_OPTIONS=--max-old-space-size=${2 * megabytes}, or hold fewer rows: after Sort rows, which uses the disk, Group by and Merge join need no memory`,
    ].join('\n  ');
  };
}
