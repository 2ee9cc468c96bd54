/** The counters of the running steps, kept below the log on a terminal. */
import type { StepRun } from '../../core/engine/step-run';
import { TransformationRun } from '../../core/engine/transformation-run';
import { count } from '../../core/errors';
import { JobRun } from '../../core/job/job-run';
import { showFooter } from '../../core/log/console';
import type { Run } from '../../core/run/run';
import { painter, type Paint, tableLines } from '../display';
import { runsUnderWay } from './under-way';

const HEADINGS = ['step', 'input', 'read', 'written', 'output', 'rejected', 'rows/s', ''];

function stateOf({ task, startedAt, endedAt }: StepRun): string {
  if (endedAt) {
    return 'done';
  }
  if (!startedAt) {
    return 'opening';
  }
  return task.waitsFor ? `waits for ${task.waitsFor}` : 'at work';
}

function stepCells(step: StepRun): string[] {
  const { name, copy, copies, counters, startedAt = 0, endedAt } = step;
  const { input, read, written, output, rejected } = counters;
  const seconds = Math.max((endedAt ?? Date.now()) - startedAt, 1) / 1000;
  const speed = Math.round(Math.max(input, read, written, output) / seconds);
  return [
    copies > 1 ? `${name}.${copy}` : name,
    ...[input, read, written, output, rejected, speed].map(count),
    stateOf(step),
  ];
}

function linesOf(run: Run, paint: Paint, width: number): string[] {
  const entries =
    run instanceof JobRun ? [...run.active].map(({ name }) => ` › ${name}`).join('') : '';
  const seconds = Math.floor((Date.now() - run.startedAt) / 1000);
  const title = `${run.definition.name}${entries}  ${seconds} s`;
  if (!(run instanceof TransformationRun)) {
    return [paint('bold', title.slice(0, width))];
  }
  const [headings, ...rows] = tableLines(
    [HEADINGS, ...run.steps.map(stepCells)],
    (at) => at > 0 && at < 7,
  );
  return [
    paint('bold', title.slice(0, width)),
    paint('dim', headings.slice(0, width)),
    ...rows.map((row, at) => paint(run.steps[at].endedAt ? 'green' : 'plain', row.slice(0, width))),
  ];
}

export function showProgress(root: Run): void {
  const { columns, rows } = process.stderr;
  const lines = runsUnderWay(root).flatMap((run) => linesOf(run, painter(2), (columns || 80) - 1));
  const room = Math.max((rows || 24) - 4, 2);
  showFooter(
    lines.length > room
      ? [...lines.slice(0, room - 1), `… and ${lines.length - room + 1} more`]
      : lines,
  );
}
