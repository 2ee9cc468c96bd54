import { expect } from '@jest/globals';
import type { RowRecord } from '../../src';
import { type Tags, transformation } from './definitions';
import { Sandbox } from './sandbox';

/** Runs some steps, which must succeed, and gives the rows of the last. */
export async function rowsOf(
  steps: Tags[],
  hops?: string[],
  sandbox = new Sandbox(),
): Promise<RowRecord[]> {
  const { output, errors } = await sandbox.run(transformation(steps, hops), {
    tap: steps[steps.length - 1].name,
  });
  expect(errors).toEqual([]);
  return output;
}

/** Runs some steps, which must fail, and gives the first error. */
export async function errorOf(
  steps: Tags[],
  hops?: string[],
  sandbox = new Sandbox(),
): Promise<string> {
  const { success, errors } = await sandbox.run(transformation(steps, hops));
  expect(success).toBe(false);
  return errors[0];
}
