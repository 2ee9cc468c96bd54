/** Which of two steps gets its rows after the other, also across mappings. */
import { sameName } from '../names';
import type { StepRun } from './step-run';

/** The step and those whose transformations it runs within, the outermost first. */
function lineOf(step: StepRun): StepRun[] {
  return step.run.host ? [...lineOf(step.run.host), step] : [step];
}

/** The steps that send it rows, and those that it waits for. */
function before({ run, name, type, options }: StepRun): StepRun[] {
  const senders = run.definition.hops.filter(({ to, enabled }) => enabled && to.name === name);
  const names = [...senders.map(({ from }) => from.name), ...(type.awaitedSteps?.(options) ?? [])];
  return names.flatMap((earlier) => run.copiesOf(earlier).slice(0, 1));
}

/** The names of all steps of its own transformation that come before it. */
function allBefore(step: StepRun): ReadonlySet<string> {
  return step.run.shared(`steps before ${step.name}`, () => {
    const found = new Set(before(step));
    for (const earlier of found) {
      before(earlier).forEach((next) => found.add(next));
    }
    return new Set([...found].map(({ name }) => name));
  });
}

export function comesAfter(later: StepRun, earlier: StepRun): boolean {
  const earlierLine = lineOf(earlier);
  const laterLine = lineOf(later);
  const level = laterLine.findIndex((step, at) => step !== earlierLine[at]);
  return level >= 0 && allBefore(laterLine[level]).has(earlierLine[level]?.name);
}

export function hasFollowers(step: StepRun): boolean {
  return lineOf(step).some((one) => one.run.steps.some((other) => comesAfter(other, one)));
}

/** After a failure, only the rejected rows are published, which jobs go on to mail. */
export function outlivesFailure(writer: StepRun): boolean {
  return writer.run.started && isBehindErrorHop(writer);
}

/** Whether all the rows that it gets have come through an error hop. */
function isBehindErrorHop(step: StepRun): boolean {
  const isBehind = (one: StepRun): boolean =>
    one.run.shared(`whether ${one.name} is behind an error hop`, () => {
      const senders = before(one);
      const rejectsTo = ({ errorHop, definition }: StepRun): boolean =>
        errorHop !== undefined &&
        sameName(definition.errorHandling?.get('target_step') ?? '', one.name);
      return senders.length > 0 && senders.every((sender) => rejectsTo(sender) || isBehind(sender));
    });
  return lineOf(step).some(isBehind);
}
