import { defineStep, eachRow, expanded, KettleError, passRows, quote } from '../../../core/engine';
import { parseLong, type Row } from '../../../core/values';
import { JavaRandom } from './java-random';

/** Kettle throws this many numbers away first. */
const WARM_UP = 100;

export default defineStep({
  title: 'Reservoir sampling',
  summary: 'Keeps a random sample of its rows. A seed gives the sample that it gives in Kettle.',
  traits: ({ size }) => ({
    effects: 'none',
    state: parseLong(size) === 0 ? 'none' : 'run',
    placement: 'anywhere',
  }),
  options: {
    size: expanded('reservoir_sampling/sample_size', {
      default: '100',
      about: '0 keeps all rows, and less keeps none.',
    }),
    seed: expanded('reservoir_sampling/seed', { default: '1' }),
  },
  prepare({ options, input, step }) {
    const [size, seed] = (['size', 'seed'] as const).map((key) => {
      const value = parseLong(options[key]);
      if (value === undefined) {
        throw new KettleError(`the ${key} ${quote(options[key])} is not a whole number`, {
          subject: options[key],
        });
      }
      return Number(value);
    });
    if (size === 0) {
      return passRows(input);
    }
    if (size < 0) {
      // Kettle ends after the first row.
      return eachRow(
        input,
        () => undefined,
        () => {
          step.counters.read = Math.min(1, step.counters.read);
        },
      );
    }
    const random = new JavaRandom(seed);
    for (let n = 0; n < WARM_UP; n++) {
      random.nextDouble();
    }
    const sample: Row[] = [];
    let before = 0;
    return eachRow(
      input,
      (row) => {
        if (before < size) {
          sample.push(row);
        } else if (random.nextDouble() < size / before) {
          sample[Math.floor(size * random.nextDouble())] = row;
        }
        before++;
      },
      (emit) => sample.forEach((row) => emit(row)),
    );
  },
});
