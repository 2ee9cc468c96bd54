/** Finds the fields that differ from run to run by nature. */
import { createHash } from 'node:crypto';
import type { StepRun } from '../core/engine/step-run';
import { sendersOf } from './row-order';
import type { Recording } from './trial';

/** A second run's clock is so far ahead that every part of a date differs. */
export const CLOCK_SHIFT = (((400 * 24 + 1) * 60 + 1) * 60 + 1) * 1000 + 1;

/** By step name: the volatile fields that it, or a step before it, says that it gives. */
export function declaredVolatile(steps: readonly StepRun[]): Map<string, string[]> {
  const declared = new Map<string, string[]>();
  for (const step of steps) {
    const { name, traits } = step;
    const inherited = sendersOf(step).flatMap((from) => declared.get(from) ?? []);
    declared.set(name, [...new Set([...inherited, ...(traits.volatileFields ?? [])])]);
  }
  return declared;
}

/** One for each column, whatever the order of the rows. */
async function digestsOf(recording: Recording): Promise<number[]> {
  const { columns, rows } = recording.table();
  const sums = columns.map(() => 0);
  for await (const batch of rows) {
    for (const row of batch) {
      row.forEach((cell, at) => {
        const digest = createHash('sha1').update(JSON.stringify(cell)).digest().readUIntBE(0, 6);
        sums[at] = (sums[at] + digest) % 2 ** 48;
      });
    }
  }
  return sums;
}

/** The fields in which two runs differ; undefined if not even their numbers of rows agree. */
export async function varyingFields(a: Recording, b: Recording): Promise<string[] | undefined> {
  if (a.count !== b.count) {
    return undefined;
  }
  const [first, second] = [await digestsOf(a), await digestsOf(b)];
  return a.layout.names.filter((_, at) => first[at] !== second[at]);
}
