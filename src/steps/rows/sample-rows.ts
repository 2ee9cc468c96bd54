import { defineStep, eachRow, expanded, quote } from '../../core/engine';
import { column } from '../../core/values';

const RANGE = /^(\d+)(?:\.\.(\d+))?$/;

export default defineStep({
  title: 'Sample rows',
  summary: 'Keeps the rows with chosen numbers.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    ranges: expanded('linesrange', { about: 'Such as `1,5..10`, without spaces.' }),
    numberField: expanded('linenumfield'),
  },
  prepare({ options, input, step }) {
    const parts = options.ranges.split(',');
    const unread = parts.find((part) => part && !RANGE.test(part));
    const ranges = parts.flatMap((part) => {
      const match = RANGE.exec(part);
      return match ? { first: Number(match[1]), last: Number(match[2] ?? match[1]) } : [];
    });
    const { numberField } = options;
    let number = 0;
    return eachRow(
      numberField ? input.append(column(numberField, 'Integer', { length: 10 })) : input,
      (row, emit) => {
        if (++number === 1 && unread) {
          step.warn(
            'bad range',
            () => `${quote(unread)} is passed over; write ranges as 1,5..10 without spaces`,
          );
        }
        if (!ranges.some(({ first, last }) => number >= first && number <= last)) {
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
