import { expect } from '@jest/globals';
import { step, type Tags, transformation } from './definitions';
import { Sandbox } from './sandbox';

export interface Setting {
  hops?: string[];
  sandbox?: Sandbox;
}

async function run(steps: Tags[], allow: string[], { hops, sandbox = new Sandbox() }: Setting) {
  const tap = steps[steps.length - 1].name;
  const result = await sandbox.run(transformation(steps, hops), { tap, allow });
  return { ...result, rows: result.output.map(Object.values) };
}

/** The rows of the last step, from a run that meets no guard or mend and draws no warning. */
export async function quietRows(steps: Tags[], setting: Setting = {}): Promise<unknown[][]> {
  const { errors, warnings, allowed, rows } = await run(steps, ['all'], setting);
  expect([...errors, ...warnings, ...allowed]).toEqual([]);
  return rows;
}

/** The rows of the last step, by default and with the kind allowed. */
export async function mended(kind: string, steps: Tags[], setting: Setting = {}) {
  const ours = await run(steps, [], setting);
  const kettle = await run(steps, [kind], setting);
  expect([...ours.errors, ...ours.warnings, ...kettle.errors]).toEqual([]);
  expect(kettle.allowed).not.toEqual([]);
  return { ours: ours.rows, kettle: kettle.rows };
}

/** Expects a guard of the kind to fail the steps, and gives their rows with that kind allowed. */
export async function guarded(kind: string, message: string, steps: Tags[], setting: Setting = {}) {
  const { hops } = setting;
  const last = steps[steps.length - 1];
  const { errors } = await (setting.sandbox ?? new Sandbox()).run(
    transformation(
      [...steps, step('user', 'RowsToResult')],
      hops && [...hops, `${last.name} > user`],
    ),
  );
  expect(errors[0]).toContain(message);
  expect(errors[0]).toContain(`-allow=${kind}`);
  const kettle = await run(steps, [kind], setting);
  expect(kettle.errors).toEqual([]);
  return kettle.rows;
}
