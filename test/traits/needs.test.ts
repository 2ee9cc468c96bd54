/** Holds every step type to what it says of the fields that it looks at. */
import { expect, jest, test } from '@jest/globals';
import { Inlet } from '../../src/core/engine/inlet';
import type { StepRun } from '../../src/core/engine/step-run';
import { ownSamples } from './own-samples';
import { recordedSamples } from './recorded-samples';
import { claimsOf, type Sample, Site, upTo } from './sample';

const MOST = process.env.PAN_TEST_ALL_SAMPLES ? 20 : 2;

const needsOf = ({ body, input }: StepRun, inlet: Inlet) =>
  inlet === input ? body?.needs : body?.infoNeeds?.get(inlet);

/** Empties the fields that the step does not look at, and notes where they come out. */
function starve(name: string, emptied: Set<number>) {
  const { next } = Inlet.prototype;
  return jest.spyOn(Inlet.prototype, 'next').mockImplementation(async function (this: Inlet) {
    const batch = await next.call(this);
    const step = this.channels[0]?.receiver?.step;
    const needs = step?.name === name && !step.hasErrorHop && needsOf(step, this);
    for (let at = 0; needs && at < this.actual.width; at++) {
      if (!needs(at, () => false)) {
        batch?.forEach((row) => (row[at] = null));
        needs(at, (output) => !emptied.add(output));
      }
    }
    return batch;
  });
}

async function outcome(sample: Sample) {
  const name = sample.node.get('name');
  const site = await Site.open(sample);
  try {
    const { errors, output } = await site.run(upTo(sample.root, name), name);
    const files = Object.entries(await site.contents()).filter(([file]) =>
      /\.(txt|csv)$/.test(file),
    );
    const placeless = (value: unknown) => `${value}`.replaceAll(site.box.dir, '');
    return { errors, files, rows: output.map((row) => Object.values(row).map(placeless)) };
  } finally {
    await site.close();
  }
}

const samples = [...ownSamples, ...recordedSamples].filter(
  ({ kind, root, node, database, isRandom }) =>
    kind === 'step' &&
    !isRandom &&
    database?.kind !== 'postgres' &&
    !claimsOf(kind, node).volatileFields &&
    root.all('order/hop').some((hop) => hop.get('to') === node.get('name')),
);
const typeOf = ({ node }: Sample) => node.get('type');

test.each([...new Set(samples.map(typeOf))])('%s does without the others', async (type) => {
  for (const sample of samples.filter((one) => typeOf(one) === type).slice(0, MOST)) {
    const fed = await outcome(sample).catch(() => undefined);
    if (!fed || fed.errors.length > 0) {
      // A recorded step may need what its case has done before it.
      continue;
    }
    const emptied = new Set<number>();
    const spy = starve(sample.node.get('name'), emptied);
    const starved = await outcome(sample).finally(() => spy.mockRestore());
    const [ours, wanted] = [starved, fed].map(({ rows, ...rest }) => ({
      ...rest,
      label: sample.label,
      rows: rows.map((row) => row.filter((_, at) => !emptied.has(at)).join('|')).sort(),
    }));
    expect(ours).toEqual(wanted);
  }
});
