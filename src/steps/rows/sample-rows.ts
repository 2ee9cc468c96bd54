import { defineStep, eachRow, expanded, quote } from '../../core/engine';
import { defineGuard, defineMend } from '../../core/guards';
import { column } from '../../core/values';

const RANGE = /^\s*(\d+)\s*(?:\.\.\s*(\d+)\s*)?$/;

const takesSpaces = defineMend({
  kind: 'ignored-settings',
  sentence: 'a range counts although it has spaces',
});

const unreadRange = defineGuard<{ part: string }>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ part }) => `the range ${quote(part)} would be passed over; write ranges as 1,5..10`,
});

export default defineStep({
  title: 'Sample rows',
  summary: 'Keeps the rows with chosen numbers.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    ranges: expanded('linesrange', { about: 'Such as `1,5..10`.' }),
    numberField: expanded('linenumfield'),
  },
  prepare({ options, input }) {
    const parts = options.ranges.split(',');
    const unread = parts.find((part) => part.trim() && !RANGE.test(part));
    const ranges = parts.flatMap((part) => {
      const match = RANGE.exec(part);
      return match
        ? { first: Number(match[1]), last: Number(match[2] ?? match[1]), isSpaced: /\s/.test(part) }
        : [];
    });
    const spaced = ranges.filter(({ isSpaced }) => isSpaced);
    const plain = ranges.filter(({ isSpaced }) => !isSpaced);
    const { numberField } = options;
    let number = 0;
    const isWithin = ({ first, last }: (typeof ranges)[number]): boolean =>
      number >= first && number <= last;
    return eachRow(
      numberField ? input.append(column(numberField, 'Integer', { length: 10 })) : input,
      (row, emit) => {
        if (++number === 1 && unread) {
          unreadRange.trip({ part: unread });
        }
        if (!plain.some(isWithin) && !(spaced.some(isWithin) && takesSpaces.applies())) {
          return;
        }
        if (numberField) {
          row.push(number);
        }
        emit(row);
      },
    );
  },
});
