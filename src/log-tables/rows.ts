/** What goes into the log tables. */
import { randomUUID } from 'node:crypto';
import os from 'node:os';
import type { TransformationRun } from '../core/engine/transformation-run';
import type { JobRun } from '../core/job/job-run';
import type { Logger } from '../core/log/logger';
import { RecentLines } from '../core/log/recent-lines';
import type { EntryDefinition } from '../core/model/definition';
import { logBatchOf } from '../core/run/log-batch';
import { type Counters, Result } from '../core/run/result';
import type { DateRange } from './date-range';
import type { LogTable } from './log-table';
import type { LogRow } from './open-table';

export type Status = 'start' | 'running' | 'end' | 'stop';

/** Takes the rows that are due. It is made before the run starts, so that it can watch it. */
export type Collector = (isLast: boolean) => LogRow[];

const channels = new WeakMap<Logger, string>();

export function channelOf(log: Logger): string {
  if (!channels.has(log)) {
    channels.set(log, randomUUID());
  }
  return channels.get(log) as string;
}

export function countsOf(lines: Counters, errors: number): LogRow {
  const counts = Object.entries(lines).map(([name, value]) => [
    `LINES_${name.toUpperCase()}`,
    value as number,
  ]);
  return { ...(Object.fromEntries(counts) as LogRow), ERRORS: errors };
}

function lastLines(table: LogTable, text: string): string {
  const most = Math.trunc(
    table.number('size_limit_lines', table.run.variables.get('KETTLE_LOG_SIZE_LIMIT')),
  );
  return most > 0
    ? text
        .split('\n')
        .slice(-most - 1)
        .join('\n')
    : text;
}

/** The record of the run itself, apart from its counts. */
export function runRow(
  table: LogTable,
  run: TransformationRun | JobRun,
  range: DateRange,
  status: Status,
): LogRow {
  const { variables } = run;
  const log =
    status === 'start' || !table.enabled('LOG_FIELD') ? '' : lastLines(table, run.logText);
  return {
    [table.columns[0].id]: logBatchOf(run).id,
    [table.nameId]: run.definition.name,
    CHANNEL_ID: channelOf(run.log),
    STATUS: status,
    STARTDATE: range.from,
    ENDDATE: range.to,
    LOGDATE: Date.now(),
    DEPDATE: range.dependency,
    REPLAYDATE: run.startedAt,
    LOG_FIELD: `${log}\n${status.toUpperCase()}\n`,
    EXECUTING_SERVER: variables.get('KETTLE_SYSTEM_HOSTNAME') || os.hostname(),
    EXECUTING_USER: run.session.loader.repository?.user ?? variables.get('user.name'),
    START_JOB_ENTRY: 'startsAt' in run ? run.startsAt.at(0)?.entry.name : undefined,
    CLIENT: run.root.definition.kind === 'job' ? 'KITCHEN' : 'PAN',
  };
}

export function stepRows(table: LogTable, run: TransformationRun): Collector {
  const logs = table.enabled('LOG_FIELD') ? run.steps.map(({ log }) => new RecentLines(log)) : [];
  return () =>
    run.steps.map(({ name, copy, log, counters, errors }, at) => ({
      CHANNEL_ID: channelOf(log),
      STEPNAME: name,
      STEP_COPY: copy,
      ...countsOf(counters, errors),
      LOG_FIELD: logs.length > 0 ? lastLines(table, logs[at].text) : null,
    }));
}

/**
 * As in Kettle, every entry gets one row, with its last result, and one that never ran gets zeros.
 */
export function entryRows(table: LogTable, run: JobRun): Collector {
  const latest = new Map<EntryDefinition, { log: Logger; result: Result }>();
  run.afterEntry.push(({ definition, log, result }) => {
    latest.set(definition, { log, result: result.copy() });
  });
  return () =>
    run.definition.entries.map((entry) => {
      const { log, result } = latest.get(entry) ?? {
        log: run.log.child(entry.name),
        result: new Result(),
      };
      return {
        CHANNEL_ID: channelOf(log),
        JOBENTRYNAME: entry.name,
        ...countsOf(result.lines, result.errors),
        RESULT: result.success,
        NR_RESULT_ROWS: result.rows.length,
        NR_RESULT_FILES: result.files.size,
        LOG_FIELD: table.enabled('LOG_FIELD') ? lastLines(table, result.log.text) : null,
        COPY_NR: entry.nr,
      };
    });
}

/** As in Kettle, there are none without -metrics. */
export function metricsRows(run: TransformationRun): Collector {
  const span = (log: Logger, what: string, ...times: (number | undefined)[]): LogRow[] =>
    times.flatMap((time, at) =>
      time === undefined || times[0] === undefined
        ? []
        : {
            CHANNEL_ID: channelOf(log),
            METRICS_DATE: time,
            METRICS_CODE: `METRIC_${what.toUpperCase()}_EXECUTION`,
            METRICS_DESCRIPTION: `Execute a ${what}`,
            METRICS_TYPE: at === 0 ? 'START' : 'STOP',
          },
    );
  return () =>
    run.session.settings.metrics
      ? [
          ...span(run.log, 'transformation', run.startedAt, Date.now()),
          ...run.steps.flatMap(({ log, startedAt, endedAt }) =>
            span(log, 'step', startedAt, endedAt),
          ),
        ]
      : [];
}
