/** What the step Get system info can tell, by the codes that it saves. */
import fs from 'node:fs';
import os from 'node:os';
import v8 from 'node:v8';
import type { Step } from '../../../core/engine/step';
import { UnsupportedError } from '../../../core/errors';
import { fieldsOf, instantOf } from '../../../core/values/calendar';
import { dateParser } from '../../../core/values/date-parse';
import { localeNamed } from '../../../core/values/locale';
import type { Value, ValueOf, ValueType } from '../../../core/values/value';
import { zoneNamed } from '../../../core/values/zone';
import { KETTLE_BUILD_DATE, KETTLE_VERSION } from '../../../core/version';
import { type LogBatch, logBatchOf, useDateRange } from '../../../core/run/log-batch';
import type { Run } from '../../../core/run/run';
import { now } from '../../../core/values/clock';
import { DATE_MASK } from '../../../core/values/standard-masks';

export interface SystemFact {
  readonly type: ValueType;
  readonly read: (step: Step) => Value;
}

type Readers<T extends ValueType> = Readonly<Record<string, (step: Step) => ValueOf[T] | null>>;

const SUNDAY = 1;
const OFFSETS: Readonly<Record<string, number | undefined>> = {
  yesterday: -1,
  last: -1,
  prev: -1,
  tomorrow: 1,
  next: 1,
};
const MONTHS: Readonly<Record<string, number | undefined>> = { month: 1, quarter: 3, year: 12 };
const DAY = '(yesterday|today|tomorrow)';
const SPAN = '(last|prev|this|next) (week|month|quarter|year)';
const PERIOD = new RegExp(`^(?:${DAY}|${SPAN}) (start|end|open end)( us)?$`);

/**
 * The first or last millisecond of the day, week, month, quarter or year before, around or after
 * now.
 */
function periodBound([, nearDay, which = nearDay, unit, bound, us]: RegExpExecArray): () => number {
  const zone = zoneNamed();
  const offset = (OFFSETS[which] ?? 0) + (bound === 'start' ? 0 : 1);
  const months = MONTHS[unit];
  // The "open" end is that of Friday.
  const [firstDay, early] =
    bound === 'open end' ? [SUNDAY, 1] : [us ? SUNDAY : localeNamed().firstDay, 0];
  return () => {
    const { year, month, day, weekday } = fieldsOf(now(), zone);
    const days = unit === 'week' ? offset * 7 - ((weekday - firstDay + 7) % 7) - early : offset;
    const start = months
      ? { year, month: month - ((month - 1) % months) + offset * months, day: 1 }
      : { year, month, day: day + days };
    return instantOf(start, zone) - (bound === 'start' ? 0 : 1);
  };
}

/** The range is handed down by job entries only, so a mapping or an executor ends the chain. */
function rootJob({ parent }: Run): Run | undefined {
  return parent?.definition.kind === 'job' ? (rootJob(parent) ?? parent) : undefined;
}

function jobBatch(run: Run): LogBatch | undefined {
  const job = rootJob(run);
  return job && useDateRange(job);
}

const dateOf = (text: string, mask: string): number | null =>
  (dateParser(mask)(text) as number | undefined) ?? null;
const heap = (): { limit: number; total: number; used: number } => {
  const statistics = v8.getHeapStatistics();
  return {
    limit: statistics.heap_size_limit,
    total: statistics.total_heap_size,
    used: statistics.used_heap_size,
  };
};

/** From /proc/meminfo; 0 where there is none. */
function swapBytes(label: string): number {
  const text = fs.existsSync('/proc/meminfo') ? fs.readFileSync('/proc/meminfo', 'latin1') : '';
  return Number(new RegExp(`^${label}: *(\\d+)`, 'm').exec(text)?.[1] ?? 0) * 1024;
}

function ipAddress(): string {
  const addresses = Object.values(os.networkInterfaces()).flat();
  return (
    addresses.find((found) => found?.family === 'IPv4' && !found.internal)?.address ?? '127.0.0.1'
  );
}

const DATES: Readers<'Date'> = {
  'system date (variable)': () => now(),
  'system date (fixed)': ({ run }) => run.startDate,
  'start date range': ({ run }) => useDateRange(run).from,
  'end date range': ({ run }) => useDateRange(run).to,
  'job start date range': ({ run }) => jobBatch(run)?.from ?? null,
  'job end date range': ({ run }) => jobBatch(run)?.to ?? null,
  'date modified': ({ run }) => dateOf(run.definition.node.get('info/modified_date'), DATE_MASK),
  'kettle build date': () => dateOf(KETTLE_BUILD_DATE, 'yyyy-MM-dd HH.mm.ss'),
};

const TEXTS: Readers<'String'> = {
  'transformation name': ({ run }) => run.definition.name,
  'transformation file name': ({ run }) => run.definition.origin.file?.uri ?? null,
  'user modified': ({ run }) => run.definition.node.get('info/modified_user') || null,
  hostname: ({ variables }) => variables.get('KETTLE_SYSTEM_HOSTNAME') || os.hostname(),
  'hostname real': ({ variables }) => variables.get('KETTLE_SYSTEM_HOSTNAME') || os.hostname(),
  'ip address': ipAddress,
  'kettle version': () => KETTLE_VERSION,
  'kettle build version': () => KETTLE_VERSION,
  'previous result log text': ({ run }) => run.previous.log.text || null,
  '': () => null,
};

const INTEGERS: Readers<'Integer'> = {
  'copy of step': ({ copy }) => copy,
  'batch id': ({ run }) => logBatchOf(run).id,
  'job batch id': ({ run }) => logBatchOf(run).passedId,
  'current pid': () => process.pid,
  'jvm max memory': () => heap().limit,
  'jvm total memory': () => heap().total,
  'jvm free memory': () => heap().total - heap().used,
  'jvm available memory': () => heap().limit - heap().used,
  'available processors': () => os.availableParallelism(),
  'jvm cpu time': () => Math.round((process.cpuUsage().user + process.cpuUsage().system) / 1000),
  'total physical memory size': () => os.totalmem(),
  'free physical memory size': () => os.freemem(),
  'committed virtual memory size': () => process.memoryUsage.rss(),
  'total swap space size': () => swapBytes('SwapTotal'),
  'free swap space size': () => swapBytes('SwapFree'),
  'previous result exist status': ({ run }) => run.previous.exitStatus,
  'previous result entry nr': ({ run }) => run.previous.entryNr,
  'previous result nr errors': ({ run }) => run.previous.errors,
  'previous result nr lines input': ({ run }) => run.previous.lines.input,
  'previous result nr lines output': ({ run }) => run.previous.lines.output,
  'previous result nr lines read': ({ run }) => run.previous.lines.read,
  'previous result nr lines updated': ({ run }) => run.previous.lines.updated,
  'previous result nr lines written': ({ run }) => run.previous.lines.written,
  'previous result nr lines deleted': ({ run }) => run.previous.lines.deleted,
  'previous result nr lines rejected': ({ run }) => run.previous.lines.rejected,
  'previous result nr lines rejeted': ({ run }) => run.previous.lines.rejected,
  'previous result nr rows': ({ run }) => run.previous.rows.length,
  'previous result nr files': ({ run }) => run.previous.files.size,
  'previous result nr files retrieved': ({ run }) => run.previous.filesRetrieved,
};

const BOOLEANS: Readers<'Boolean'> = {
  'previous result result': ({ run }) => run.previous.success,
  'previous result is stopped': ({ run }) => run.previous.stopped,
};

const TABLES = [
  ['Date', DATES],
  ['String', TEXTS],
  ['Integer', INTEGERS],
  ['Boolean', BOOLEANS],
] as const;

export function systemFact(saved: string): SystemFact {
  const code = saved.toLowerCase();
  for (const [type, readers] of TABLES) {
    if (Object.hasOwn(readers, code)) {
      return { type, read: readers[code] };
    }
  }
  const period = PERIOD.exec(code);
  if (period) {
    return { type: 'Date', read: periodBound(period) };
  }
  const argument = /^command line argument (\d+)$/.exec(code);
  if (argument) {
    return { type: 'String', read: ({ run }) => run.arguments[Number(argument[1]) - 1] ?? null };
  }
  throw new UnsupportedError(`the system info "${saved}" is not supported`);
}
