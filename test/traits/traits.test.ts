/** Holds every registered type to its traits, by running samples of it. */
import { expect, jest, test } from '@jest/globals';
import fs from 'node:fs';
import type { StepType } from '../../src/core/engine';
import { mayWrite, type Traits } from '../../src/core/model/traits';
import type { XmlNode } from '../../src/core/model/xml';
import { withItems, withText } from '../../src/steps/shared/edit-xml';
import { answers } from '../conformance/databases';
import { step } from '../support/definitions';
import { needs } from '../support/needs';
import { allTypes } from '../support/types';
import { NEED_A_SERVER, ownSamples } from './own-samples';
import { recordedSamples } from './recorded-samples';
import {
  aloneInJob,
  claimsOf,
  element,
  entryTypes,
  inputOf,
  inserted,
  type Kind,
  type Sample,
  Site,
  stepTypes,
  typeOf,
  upTo,
} from './sample';

/** How many recorded samples of a type are run for each claim that it makes. */
const MOST = process.env.PAN_TEST_ALL_SAMPLES
  ? { served: Infinity, others: Infinity }
  : { served: 1, others: 2 };
/** Whether a script keeps anything depends on the names of its input, which traits do not see. */
const SCRIPTS = ['Script', 'ScriptValue', 'ScriptValueMod'];
const CUT = 'the cut';
const hasPostgres = await answers('postgres');

const claimText = ({ effects, state }: Traits) => `effects ${effects}, state ${state}`;

/** Nothing that a type does can belie these. */
function isCautious(kind: Kind, { effects, state }: Traits): boolean {
  return effects === 'writes' && (state === 'run' || kind === 'job entry');
}

/** The samples of all ids of the type, each changed to have this id. */
function samplesFor(samples: readonly Sample[], kind: Kind, id: string): Sample[] {
  return samples
    .filter((one) => one.kind === kind && typeOf(kind, one.node.get('type')) === typeOf(kind, id))
    .map((sample) => {
      const node = withText(sample.node, 'type', id);
      const nodes = sample.root.all('step').map((one) => (one === sample.node ? node : one));
      return { ...sample, node, root: withItems(sample.root, 'step', nodes) };
    });
}

async function rowsOf(site: Site, sample: Sample, root: XmlNode, tap: string): Promise<string[]> {
  const { errors, output } = await site.run(upTo(root, tap), tap);
  expect(errors).toEqual([]);
  const show = (value: unknown) => (Buffer.isBuffer(value) ? value.toString('hex') : `${value}`);
  return output.map((row) => (sample.isRandom ? '' : Object.values(row).map(show).join('|')));
}

/** The rows of two runs, each with half of the input. */
async function rowsOfHalves(site: Site, sample: Sample, input: string, count: number) {
  const name = sample.node.get('name');
  const half = Math.ceil(count / 2);
  const rows: string[] = [];
  for (const linesrange of [`1..${half}`, `${half + 1}..${count}`]) {
    const root = inserted(sample.root, [input, name], step(CUT, 'SampleRows', { linesrange }));
    rows.push(...(await rowsOf(site, sample, root, name)));
  }
  return rows;
}

/** The rows that a Single threader gives with the same halves as its batches. */
function rowsOfBatches(site: Site, sample: Sample, input: string, count: number) {
  const name = sample.node.get('name');
  const child = inserted(sample.root, [input, name], step(CUT, 'Injector'), false);
  const threader = step(CUT, 'SingleThreader', {
    filename: site.box.write('batched.ktr', upTo(child, name).toString()),
    batch_size: Math.ceil(count / 2),
    inject_step: CUT,
    retrieve_step: name,
  });
  return rowsOf(site, sample, inserted(sample.root, [input, name], threader), CUT);
}

/** Why a sample cannot show whether its claims hold; undefined once it has shown that they do. */
type Obstacle = string | undefined;

async function checkStep(site: Site, sample: Sample, { state }: Traits): Promise<Obstacle> {
  const name = sample.node.get('name');
  const input = inputOf(sample);
  const root = input ? inserted(sample.root, [input, name], step(CUT, 'Dummy')) : sample.root;
  const prepare = jest.spyOn(stepTypes.get(sample.node.get('type')) as StepType, 'prepare');
  const whole = await site.run(upTo(root, name), name).catch((error) => ({ errors: [error] }));
  const own = prepare.mock.calls.findLastIndex(([{ step }]) => step.name === name);
  const body = prepare.mock.results[own]?.value;
  prepare.mockRestore();
  if (whole.errors.length > 0 || !('steps' in whole)) {
    // A recorded step may need what its case has done before it.
    expect(sample.dir ? [] : whole.errors).toEqual([]);
    return String(whole.errors[0]);
  }
  if (
    ((await body) as { kind: string } | undefined)?.kind === 'map' &&
    !SCRIPTS.includes(sample.node.get('type'))
  ) {
    expect({ mapsRows: true, state }).toEqual({ mapsRows: true, state: 'none' });
  }
  const count = whole.steps.find((counts) => counts.name === CUT)?.written ?? 0;
  if (state === 'run') {
    return undefined;
  }
  if (!input || count < 2) {
    return 'it has no input that can be split';
  }
  const halves = await rowsOfHalves(site, sample, input, count);
  if (state === 'none') {
    expect(halves.sort()).toEqual((await rowsOf(site, sample, root, name)).sort());
  } else {
    expect(await rowsOfBatches(site, sample, input, count)).toEqual(halves);
    fs.rmSync(site.box.path('batched.ktr'));
  }
  return undefined;
}

async function checkEntry(site: Site, sample: Sample, claims: Traits): Promise<Obstacle> {
  const { success, errors } = await site.run(aloneInJob(sample));
  if (claims.reportsFailure) {
    expect(success).toBe(false);
    return undefined;
  }
  expect(sample.dir ? [] : errors).toEqual([]);
  return errors.at(0);
}

async function check(sample: Sample, claims: Traits): Promise<Obstacle> {
  const site = await Site.open(sample);
  try {
    const before = await site.contents();
    const obstacle = await (sample.kind === 'step' ? checkStep : checkEntry)(site, sample, claims);
    if (!mayWrite(claims)) {
      expect(await site.contents()).toEqual(before);
    }
    return obstacle;
  } catch (error) {
    throw new Error(`${sample.label} claims ${claimText(claims)}\n${(error as Error).message}`, {
      cause: error,
    });
  } finally {
    await site.close();
  }
}

for (const { kind, id } of allTypes as { kind: Kind; id: string }[]) {
  const name = `the ${kind} ${id} is as it claims`;
  const samples = samplesFor([...ownSamples, ...recordedSamples], kind, id);
  const needsPostgres = samples[0]?.database?.kind === 'postgres';
  const lack = samples.length === 0 && NEED_A_SERVER[kind][id];
  if (lack) {
    test.skip(`${name} (no sample has ${lack})`, () => undefined);
    continue;
  }
  needs('postgres', hasPostgres || !needsPostgres)(name, async () => {
    const shown = new Map<string, number>();
    const obstacles: string[] = [];
    for (const sample of samples) {
      const claims = claimsOf(kind, sample.node);
      const times = shown.get(claimText(claims)) ?? 0;
      const isServed = sample.database?.kind === 'postgres';
      const most = isServed ? MOST.served : MOST.others;
      if (sample.dir && (times >= most || (isServed && !hasPostgres))) {
        continue;
      }
      const obstacle = await check(sample, claims);
      if (obstacle) {
        obstacles.push(`${sample.label}: ${obstacle}`);
      } else {
        shown.set(claimText(claims), times + 1);
      }
    }
    const usual = claimsOf(kind, element('type', { type: id }));
    if (shown.size === 0 && !isCautious(kind, usual)) {
      throw new Error(['no sample shows that; add one to own-samples.ts', ...obstacles].join('\n'));
    }
  });
}

test('every type has a title, and no two of a kind have the same', () => {
  for (const types of [stepTypes, entryTypes]) {
    const titles = [...new Set<{ title: string }>(types.values())].map(({ title }) => title);
    expect(titles.filter((title) => !/^[A-Z].{2,50}$/.test(title))).toEqual([]);
    expect(titles.filter((title, at) => titles.indexOf(title) !== at)).toEqual([]);
  }
});
