/** A file that is not "required" may be missing, but not if yesterday's data is then wiped. */
import { defineGuard } from '../guards';
import type { EmptySideHarm } from './step';
import { comesAfter } from './step-order';
import type { StepRun } from './step-run';

const wipesTarget = defineGuard<{ file: string; reader: string; target: string }>({
  kind: 'missing-input',
  fails: 'run',
  sentence: ({ file, reader, target }) =>
    `${file} is missing, so the step "${reader}" gives no rows, and ${target} would be emptied; ` +
    'supply the file, or test for it in the job',
});

const allUnmatched = defineGuard<{ file: string; reader: string }>({
  kind: 'missing-input',
  fails: 'run',
  sentence: ({ file, reader }) =>
    `${file} is missing, so the step "${reader}" gives no rows, and all rows of the other ` +
    'input would count as deleted; supply the file, or test for it in the job',
});

function emptiedBy(step: StepRun, when: 'before writing' | 'after writing'): string | undefined {
  if (when === 'after writing') {
    return step.run.outputs.shrunkBy(step);
  }
  const uses = step.type.tables?.(step.options, step.input.layout) ?? [];
  const emptied = uses.find(({ access }) => access === 'truncate');
  return emptied && `the table ${emptied.table}`;
}

/** Trips a guard if a step that has got no row empties something because a file is missing. */
export function checkStarved(step: StepRun, when: 'before writing' | 'after writing'): void {
  const found = step.run.outputs.missing.find(({ reader }) => comesAfter(step, reader));
  const target = found && step.counters.read === 0 && emptiedBy(step, when);
  if (target) {
    wipesTarget.trip({ file: found.file, reader: found.reader.name, target });
  }
}

function deletesRows({ type, options, input }: StepRun): boolean {
  return (type.tables?.(options, input.layout) ?? []).some(({ access }) => access === 'delete');
}

/** Trips a guard if a step's input is empty because a file is missing, and rows are then deleted. */
export function checkEmptySide(step: StepRun, sender: string, harmful: EmptySideHarm): void {
  const { run } = step;
  const found = run.outputs.missing.find(({ reader }) =>
    run.copiesOf(sender).some((copy) => copy === reader || comesAfter(copy, reader)),
  );
  if (!found) {
    return;
  }
  const isHarmful =
    harmful === 'always' ||
    run.steps.some((later) => comesAfter(later, step) && deletesRows(later));
  if (isHarmful) {
    allUnmatched.trip({ file: found.file, reader: found.reader.name });
  }
}
