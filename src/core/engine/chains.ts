/**
 * A chain is a run of steps without state, which any thread or machine can apply to a part of the
 * rows. It may start with a step that reads blocks, and end with one that makes bytes.
 */
import type { Row } from '../values/value';
import type { BulkWriter } from './body';
import type { StepRun } from './step-run';

/** Each step looks for its chain, so longer ones would cost time by the square. */
const MOST_LINKS = 60;

/** What a step contributes to a chain. */
export class ChainLink {
  /** The step that heads the chain that it belongs to, while that is spread. */
  head: StepRun | undefined;
  /** The time in its row function, and the rows that it was spent on. */
  millis = 0;
  rows = 0;
  /** Of a body that `learns`. */
  firstRow: Row | undefined;
}

export function bulkWriterOf({ body }: StepRun): BulkWriter | undefined {
  return body?.kind === 'stream' ? body.bulk : undefined;
}

/** The writer that ends a chain, if one does. */
export function writerAtEnd(steps: readonly StepRun[]): BulkWriter | undefined {
  return steps.length > 1 ? bulkWriterOf(steps[steps.length - 1]) : undefined;
}

/** The step that alone gets all rows of this one, and no others. */
function soleReceiver({ output, run }: StepRun): StepRun | undefined {
  const [channel, ...others] = output.channels;
  const next = channel?.receiver?.step;
  const isAlone = others.length === 0 && output.observers.length === 0;
  const isAll = next?.inlets.length === 1 && next.input.channels.length === 1;
  return isAlone && isAll && next.run === run && next.copies === 1 && !next.standIn
    ? next
    : undefined;
}

/** Whether a thread could take up the step's row function now. */
export function isMapping({ body, link }: StepRun): boolean {
  return body?.kind === 'map' && (!body.learns || link.firstRow !== undefined);
}

/** The longest chain from a step on, of the steps that pass the test and are in no other. */
export function chainFrom(head: StepRun, isLink = isMapping): StepRun[] {
  const steps = [head];
  for (let next = soleReceiver(head); next; next = soleReceiver(next)) {
    const { output, link } = next;
    const isEnd = output.channels.length === 0 && output.observers.length === 0;
    const writer = bulkWriterOf(next);
    if (writer && (writer.holdsRows || isEnd)) {
      return [...steps, next];
    }
    if ((link.head ?? head) !== head || !isLink(next) || steps.length === MOST_LINKS) {
      break;
    }
    steps.push(next);
  }
  return steps;
}

/** Keeps other chains from taking the steps. Gives the function that ends that. */
export function claim(steps: readonly StepRun[]): () => void {
  const mapping = steps.filter(({ body }) => body?.kind === 'map');
  for (const { link } of mapping) {
    link.head = steps[0];
  }
  return () => {
    for (const { link } of mapping) {
      link.head = undefined;
    }
  };
}

/** Which fields of a step's output are wanted. */
export function wantedOf(step: StepRun): boolean[] {
  return step.output.layout?.names.map((_, at) => step.isWanted(at)) ?? [];
}

/** Which fields of its input a step needs. */
export function neededBy({ input, demand, hasErrorHop }: StepRun): boolean[] {
  return input.actual.names.map((_, at) => hasErrorHop || demand.needs(input, at));
}
