/** The tree of a run: its steps or entries, and the runs that these call. */
import type { TransformationRun } from '../core/engine/transformation-run';
import type { JobRun } from '../core/job/job-run';
import type { Logger } from '../core/log/logger';
import type { Run } from '../core/run/run';
import { toInt } from '../core/values/java-text';
import type { LogTable } from './log-table';
import type { LogRow } from './open-table';
import { channelOf, type Collector } from './rows';

/** The channel table that a run writes. */
const written = new WeakMap<Run, string>();

function isCovered(run: Run | undefined, table: string): boolean {
  return run !== undefined && (written.get(run) === table || isCovered(run.parent, table));
}

/** Nothing if a run above writes to the same table, since that one records this one too. */
export function channelRows(
  { connection, name }: LogTable,
  root: TransformationRun | JobRun,
): Collector | undefined {
  const identity = `${name} in ${connection.place}`;
  if (isCovered(root.parent, identity)) {
    return undefined;
  }
  written.set(root, identity);
  const most = Math.max(1, toInt(root.variables.get('KETTLE_MAX_LOGGING_REGISTRY_SIZE'), 10_000));
  const rowOf = (log: Logger, type: string, objectName: string, details?: LogRow): LogRow => ({
    CHANNEL_ID: channelOf(log),
    LOGGING_OBJECT_TYPE: type,
    OBJECT_NAME: objectName,
    PARENT_CHANNEL_ID:
      log.parent && (log !== root.log || root.parent) ? channelOf(log.parent) : null,
    ROOT_CHANNEL_ID: channelOf(root.log),
    ...details,
  });
  const rowOfRun = ({ log, definition: { kind, name: runName, origin } }: Run): LogRow =>
    rowOf(log, kind === 'job' ? 'JOB' : 'TRANS', runName, {
      REPOSITORY_DIRECTORY: origin.repositoryDirectory ?? '/',
      FILENAME: origin.file?.uri,
    });
  let rows: LogRow[] = [];
  const add = (row: LogRow): void => {
    if (rows.push(row) >= 2 * most) {
      rows = rows.slice(-most);
    }
  };
  const watch = (run: TransformationRun | JobRun): void => {
    run.onChild.push((child) => {
      add(rowOfRun(child));
      watch(child as TransformationRun | JobRun);
    });
    if ('afterEntry' in run) {
      run.afterEntry.push(({ log, definition }) => add(rowOf(log, 'JOBENTRY', definition.name)));
    } else if ('steps' in run) {
      run.onClose(() => {
        for (const step of run.steps) {
          add(rowOf(step.log, 'STEP', step.name, { OBJECT_COPY: String(step.copy) }));
        }
      });
    }
  };
  watch(root);
  return () => [rowOfRun(root), ...rows.slice(-most)];
}
