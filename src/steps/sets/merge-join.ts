import { batchGauge, choice, defineStep, list, streamRows, text } from '../../core/engine';
import { rowJoiner } from '../../core/compile';
import { RowStore } from '../../core/engine/spill';
import { sideBySide } from './shared/side-by-side';
import { Cursor } from './shared/cursor';
import { bitOf, watchPartners } from './shared/order-watch';
import { nullRow, type Row, rowComparator, type Value } from '../../core/values';
import { joinComparator } from './shared/fractions';

export default defineStep({
  title: 'Merge join',
  summary: 'Joins two inputs that are sorted by their keys.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    kind: choice('join_type', ['INNER', 'LEFT OUTER', 'RIGHT OUTER', 'FULL OUTER']),
    first: text('step1'),
    second: text('step2'),
    firstKeys: list('keys_1/key', { name: text('.', { repository: 'keys_1' }) }),
    secondKeys: list('keys_2/key', { name: text('.', { repository: 'keys_2' }) }),
  },
  injection: {
    keys: {
      JOIN_TYPE: 'join_type',
      KEY_FIELD1: 'keys_1/key',
      KEY_FIELD2: 'keys_2/key',
    },
  },
  keepsLazy: true,
  infoSteps: ({ first, second }) => [first, second],
  prepare({ options, step }) {
    const first = step.info(options.first);
    const second = step.info(options.second);
    const firstKeys = options.firstKeys.map(({ name }) => first.layout.require(name));
    const secondKeys = options.secondKeys.map(({ name }) => second.layout.require(name));
    const keepsFirst = /LEFT|FULL/.test(options.kind);
    const keepsSecond = /RIGHT|FULL/.test(options.kind);
    const noFirst = nullRow(first.layout.width);
    const noSecond = nullRow(second.layout.width);
    const joined = rowJoiner<Value>(first.layout.width, second.layout.width);

    const body = streamRows(first.layout.append(...second.layout.columns), async function* () {
      const one = await Cursor.open(first);
      const two = await Cursor.open(second);
      const inputs = [
        { name: options.first, keys: firstKeys },
        { name: options.second, keys: secondKeys },
      ];
      const watch = one.row && two.row && watchPartners(step, inputs);
      if (!one.row !== !two.row && (one.row ? keepsFirst : keepsSecond)) {
        step.comparesWithNothing(one.row ? options.second : options.first, 'if rows are deleted');
      }
      // As in Kettle, a key that the other input lacks counts only within its own.
      const compare = joinComparator(firstKeys.slice(0, secondKeys.length), secondKeys);
      const compareFirsts = rowComparator(firstKeys);
      const compareSeconds = rowComparator(secondKeys);
      const others = new RowStore();
      step.onClose(() => others.clear());
      const out: Row[] = [];
      const isFull = batchGauge(step.batchSize);
      while (one.row || two.row) {
        const left = one.row as Row;
        const right = two.row as Row;
        let order = left ? -1 : 1;
        if (left && right) {
          order = compare(left, right);
        }
        if (order < 0) {
          watch?.pass(0, left, bitOf(0));
          if (keepsFirst) {
            out.push(joined(left, noSecond));
          }
          if (!one.advance()) {
            await one.fill();
          }
        } else if (order > 0) {
          watch?.pass(1, right, bitOf(1));
          if (keepsSecond) {
            out.push(joined(noFirst, right));
          }
          if (!two.advance()) {
            await two.fill();
          }
        } else {
          watch?.pass(0, left, bitOf(0) | bitOf(1));
          if (!two.advance()) {
            await two.fill();
          }
          while (two.row && compareSeconds(right, two.row) === 0) {
            others.add(two.row);
            if (!two.advance()) {
              await two.fill();
            }
          }
          while (one.row && (one.row === left || compareFirsts(left, one.row) === 0)) {
            out.push(joined(one.row, right));
            if (isFull(out)) {
              yield out.splice(0);
            }
            if (others.size > 0) {
              for (const other of others) {
                out.push(joined(one.row, other));
                if (isFull(out)) {
                  yield out.splice(0);
                }
              }
            }
            if (!one.advance()) {
              await one.fill();
            }
          }
          if (others.size > 0) {
            others.clear();
          }
        }
        if (isFull(out)) {
          yield out.splice(0);
        }
      }
      watch?.end();
      yield out;
    });
    const sides = [
      { stream: first, keys: firstKeys },
      { stream: second, keys: secondKeys },
    ];
    return { ...body, infoNeeds: sideBySide(sides) };
  },
});
