import {
  batchGauge,
  choice,
  custom,
  defineStep,
  list,
  type SpecialKey,
  streamRows,
  text,
} from '../../core/engine';
import { XmlNode } from '../../core/model/xml';
import { RowStore } from '../../core/engine/spill';
import { Cursor } from './shared/cursor';
import { sendersOf } from '../shared/layouts';
import { bitOf, watchPartners } from './shared/order-watch';
import { sideBySide } from './shared/side-by-side';
import { product } from './shared/product';
import { Layout, nullRow, type Row, toInt } from '../../core/values';
import { withText } from '../shared/edit-xml';
import { joinComparator } from './shared/fractions';

const inputSteps: SpecialKey = {
  about: '`step0`, `step1` and so on, and `number_input`.',
  apply(step, names) {
    const count = Math.max(names.length, toInt(step.get('number_input'), 0));
    return names.reduce(
      (node, name, at) => (name ? withText(node, `step${at}`, name) : node),
      withText(step, 'number_input', String(count)),
    );
  },
};

export default defineStep({
  title: 'Multiway merge join',
  summary: 'Joins any number of inputs that are sorted by their keys.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    kind: choice('join_type', ['INNER', 'FULL OUTER']),
    count: text('number_input', { storedAs: 'number' }),
    steps: custom(
      '.',
      (node) =>
        Array.from(
          { length: toInt(node?.get('number_input'), 0) },
          (_, n) => node?.get(`step${n}`) ?? '',
        ),
      {
        restore: (stored) =>
          Array.from(
            { length: toInt(stored.get('number_input'), 0) },
            (_, n) => new XmlNode(`step${n}`, stored.get(`step${n}`)),
          ),
        about: '`step0`, `step1` and so on',
      },
    ),
    keys: list(
      'keys/key',
      { names: text('.', { repository: 'keys' }) },
      { about: 'For each input, joined by commas.' },
    ),
  },
  injection: {
    keys: {
      JOIN_TYPE: 'join_type',
      KEY_FIELDS: 'keys/key',
      INPUT_STEPS: inputSteps,
    },
  },
  keepsLazy: true,
  infoSteps: ({ steps }) => steps,
  prepare({ options, step }) {
    const disabled = (name: string): boolean =>
      !sendersOf(step).includes(name) &&
      step.run.definition.hops.some(({ from, to }) => from.name === name && to.name === step.name);
    const inputs = options.steps.flatMap((name, n) => {
      if (disabled(name)) {
        return [];
      }
      const stream = step.info(name);
      const keys = (options.keys[n]?.names ?? '')
        .split(',')
        .map((key) => stream.layout.find(key) ?? stream.layout.require(key.trim()));
      return [{ name, stream, keys, missing: [nullRow(stream.layout.width)] }];
    });
    // As in Kettle, a key that another input lacks counts only within its own.
    const compare = inputs.map((a) =>
      inputs.map((b) => joinComparator(a.keys.slice(0, b.keys.length), b.keys)),
    );
    const layout = inputs.reduce(
      (joined, { stream }) => joined.append(...stream.layout.columns),
      Layout.EMPTY,
    );

    const body = streamRows(layout, async function* () {
      const cursors: Cursor[] = [];
      for (const { stream } of inputs) {
        cursors.push(await Cursor.open(stream));
      }
      const watch = watchPartners(step, inputs, options.kind === 'INNER');
      if (options.kind === 'FULL OUTER' && cursors.some(({ row }) => row)) {
        for (const { name } of inputs.filter((_, n) => !cursors[n].row)) {
          step.comparesWithNothing(name, 'if rows are deleted');
        }
      }
      const groups = inputs.map(() => new RowStore());
      step.onClose(() => groups.forEach((group) => group.clear()));
      const out: Row[] = [];
      const isFull = batchGauge(step.batchSize);
      for (;;) {
        let least: Row | undefined;
        let owner = 0;
        for (const [n, { row }] of cursors.entries()) {
          if (row && (!least || compare[n][owner](row, least) < 0)) {
            least = row;
            owner = n;
          }
        }
        if (!least) {
          break;
        }
        let present = 0;
        for (const [n, cursor] of cursors.entries()) {
          const first = cursor.row;
          if (!first || (first !== least && compare[n][owner](first, least) !== 0)) {
            continue;
          }
          while (cursor.row && (cursor.row === first || compare[n][n](first, cursor.row) === 0)) {
            present |= bitOf(n);
            groups[n].add(cursor.row);
            if (!cursor.advance()) {
              await cursor.fill();
            }
          }
        }
        watch?.pass(owner, least, present);
        if (options.kind === 'FULL OUTER' || groups.every(({ size }) => size > 0)) {
          const parts = groups.map((group, n) => (group.size > 0 ? group : inputs[n].missing));
          for (const row of product(parts, 'first')) {
            out.push(row);
            if (isFull(out)) {
              yield out.splice(0);
            }
          }
        }
        for (const group of groups) {
          group.clear();
        }
      }
      watch?.end();
      yield out;
    });
    return { ...body, infoNeeds: sideBySide(inputs) };
  },
});
