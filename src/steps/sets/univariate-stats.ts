import {
  defineStep,
  eachRow,
  flag,
  KettleError,
  list,
  refined,
  text,
  type Values,
} from '../../core/engine';
import { percentile } from './shared/statistics';
import { column, isNumeric, Layout, reader } from '../../core/values';

const statisticOptions = {
  field: text('source_field_name'),
  N: flag('N', { default: true }),
  mean: flag('mean', { default: true }),
  stdDev: flag('stdDev', { default: true }),
  min: flag('min', { default: true }),
  max: flag('max', { default: true }),
  median: flag('median', { default: true }),
  fraction: refined(text('percentile', { about: 'From 0 to 1.' }), (saved) =>
    saved ? Number(saved) : -1,
  ),
  interpolates: flag('interpolate', { default: true }),
};

class Summary {
  private count = 0;
  private sum = 0;
  private squares = 0;
  private least = NaN;
  private greatest = NaN;
  private readonly values: number[] = [];
  readonly figures: readonly { readonly label: string; readonly value: () => number }[];

  constructor(private readonly options: Values<typeof statisticOptions>) {
    const ways = {
      N: () => this.count,
      mean: () => this.sum / this.count,
      stdDev: () => this.deviation(),
      min: () => this.least,
      max: () => this.greatest,
      median: () => this.quantile(0.5),
    };
    const chosen = Object.entries(ways).filter(([label]) => options[label as keyof typeof ways]);
    if (options.fraction >= 0) {
      chosen.push([
        `${Number((options.fraction * 100).toFixed(2))}th percentile`,
        () => this.quantile(options.fraction),
      ]);
    }
    this.figures = chosen.map(([label, value]) => ({ label, value }));
  }

  add(value: number | null): void {
    if (value === null) {
      return;
    }
    if (this.count++ === 0) {
      this.least = value;
      this.greatest = value;
    }
    this.least = Math.min(this.least, value);
    this.greatest = Math.max(this.greatest, value);
    this.sum += value;
    this.squares += value * value;
    if (this.options.median || this.options.fraction >= 0) {
      this.values.push(value);
    }
  }

  private deviation(): number {
    const { count, sum, squares } = this;
    return count === 1
      ? Infinity
      : Math.sqrt(Math.max(0, (squares - (sum * sum) / count) / (count - 1)));
  }

  private quantile(fraction: number): number {
    const sorted = Float64Array.from(this.values).sort();
    if (this.options.interpolates) {
      return percentile(sorted, fraction * 100);
    }
    const place = fraction * sorted.length;
    if (place <= 0 || place >= sorted.length) {
      return place <= 0 ? this.least : this.greatest;
    }
    return Number.isInteger(place)
      ? (sorted[place - 1] + sorted[place]) / 2
      : sorted[Math.floor(place)];
  }
}

export default defineStep({
  title: 'Univariate statistics',
  summary:
    'Gives one row with the count, mean, deviation, extremes and percentiles of numeric fields.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: { statistics: list('univariate_stats', statisticOptions) },
  prepare({ options, input }) {
    const parts = options.statistics.map((each) => {
      const field = input.require(each.field);
      if (!isNumeric(field.type)) {
        throw new KettleError(`the field "${field.name}" is a ${field.type}, not a number`);
      }
      return { name: each.field, read: reader(field, 'Number'), summary: new Summary(each) };
    });
    return eachRow(
      Layout.of(
        parts.flatMap(({ name, summary }) =>
          summary.figures.map(({ label }) => column(`${name}(${label})`, 'Number')),
        ),
      ),
      (row) => parts.forEach(({ read, summary }) => summary.add(read(row))),
      (emit) => emit(parts.flatMap(({ summary }) => summary.figures.map(({ value }) => value()))),
    );
  },
});
