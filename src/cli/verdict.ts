/** What the commands that compare share: their output, their reports and their exit codes. */
import { count, messageOf } from '../core/errors';
import { printers, writeOut } from '../core/log/console';
import { bareReport, type Report, type Status, statusOf } from '../verify/report';
import { painter, printable, toJson } from './display';
import { EXIT } from './exit-codes';
import { junitXml, type TestCase } from './junit-xml';
import { reportFile } from './report-file';
import { partLines, reportLines, type Sides } from './report-lines';
import { Stopper } from './stopper';
import type { CommandContext } from './tool';

export interface Presentation<R extends Report> {
  readonly title: string;
  readonly sides: Sides;
  /** What a part is. */
  readonly noun: string;
  /** The words for the statuses, where others fit better. */
  readonly words?: Partial<Record<Status, string>>;
  readonly onlyFirst?: boolean;
  /** The command applies -timeout to each of its parts itself. */
  readonly hasOwnTimeout?: boolean;
  moreLines?(report: R): string[];
  readonly footer?: string;
}

const COLOURS = {
  equal: 'green',
  different: 'red',
  'not compared': 'yellow',
  skipped: 'dim',
} as const;
const PROBLEMS = { different: 'failure', 'not compared': 'error', skipped: 'skipped' } as const;
const CODES = { equal: EXIT.success, different: EXIT.failed };

function casesOf(report: Report, sides: Sides): TestCase[] {
  return (report.parts.length > 0 ? report.parts : [report]).map((part) => ({
    suite: report.name,
    name: part.name,
    problem:
      part.status === 'equal'
        ? undefined
        : { kind: PROBLEMS[part.status], text: partLines(part, sides).join('\n') },
  }));
}

function print<R extends Report>(report: R, presentation: Presentation<R>): void {
  const { sides, noun, words, onlyFirst = false } = presentation;
  const status = painter()(COLOURS[report.status], words?.[report.status] ?? report.status);
  const lines = [
    `${printable(report.name)}: ${status}`,
    ...reportLines(report, sides, noun, onlyFirst),
    ...(presentation.moreLines?.(report) ?? []),
  ];
  writeOut(`${lines.join('\n')}\n`);
}

/** A status that nothing has is not named, so that no search of the output finds it. */
function countLine(
  all: readonly Pick<Report, 'status'>[],
  words: Presentation<Report>['words'],
): string {
  const counts = (Object.keys(COLOURS) as Status[])
    .map((wanted) => [all.filter(({ status }) => status === wanted).length, wanted] as const)
    .filter(([times]) => times > 0)
    .map(([times, status]) => `${count(times)} ${words?.[status] ?? status}`);
  return `${counts.join(', ')}.`;
}

/** Prints the reports as they come, and gives the exit code. */
export async function giveVerdict<R extends Report>(
  { line, log, warnings }: CommandContext,
  presentation: Presentation<R>,
  compare: (signal: AbortSignal) => AsyncIterable<R>,
): Promise<number> {
  const { title, sides, words, footer } = presentation;
  const writeJunit = line.has('junit') ? await reportFile(line.value('junit')) : undefined;
  // What users' scripts print must not pass for a part of the result.
  printers.stdout = printers.stderr;
  const startedAt = Date.now();
  const stopper = new Stopper(log);
  const timeout = presentation.hasOwnTimeout ? undefined : line.parsed('timeout');
  let timer: NodeJS.Timeout | undefined;
  if (timeout) {
    const stop = { reason: `timed out after ${timeout.text}`, exitCode: EXIT.timedOut };
    const expire = (): void => stopper.request(stop.reason, stop.exitCode);
    stopper.setDeadline(startedAt + timeout.millis, stop, expire);
    timer = setTimeout(expire, timeout.millis);
  }
  const seen: Pick<Report, 'status'>[] = [];
  const cases: TestCase[] = [];
  let failure: Report | undefined;
  try {
    for await (const report of compare(stopper.signal)) {
      stopper.signal.throwIfAborted();
      seen.push({ status: report.status });
      cases.push(...casesOf(report, sides));
      if (line.isOn('json')) {
        writeOut(toJson(report));
      } else {
        print(report, presentation);
      }
    }
  } catch (error) {
    failure = bareReport(title, 'not compared', stopper.stop?.reason ?? error);
    cases.push(...casesOf(failure, sides));
    if (!stopper.stop) {
      log.error(messageOf(error));
    }
  }
  clearTimeout(timer);
  if (line.isOn('json')) {
    writeOut(failure ? toJson(failure) : '');
  } else if (!failure) {
    writeOut(`\n${footer ? `${footer}\n` : ''}${countLine(seen, words)}\n`);
  }
  await writeJunit?.(junitXml(title, cases, startedAt, warnings));
  const status = failure?.status ?? statusOf(seen);
  return stopper.stop?.exitCode ?? CODES[status as keyof typeof CODES] ?? EXIT.notCompared;
}
