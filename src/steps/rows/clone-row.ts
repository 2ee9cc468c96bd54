import {
  count,
  DataError,
  defineStep,
  expanded,
  flag,
  inBatches,
  integer,
  KettleError,
  lookingAt,
  streamRows,
  text,
} from '../../core/engine';
import { column, reader, type Row } from '../../core/values';

export default defineStep({
  title: 'Clone row',
  summary: 'Follows each row with copies of it.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    clones: integer('nrclones', 0),
    countInField: flag('nrcloneinfield'),
    countField: text('nrclonefield'),
    addFlag: flag('addcloneflag'),
    flagField: expanded('cloneflagfield'),
    addNumber: flag('addclonenum'),
    numberField: expanded('clonenumfield'),
  },
  keepsLazy: true,
  prepare({ options, input, step }) {
    const { addFlag, addNumber, countField } = options;
    const added = [
      ...(addFlag ? [column(options.flagField, 'Boolean')] : []),
      ...(addNumber ? [column(options.numberField, 'Integer')] : []),
    ];
    if (added.some(({ name }) => !name)) {
      throw new KettleError('a new field has no name');
    }
    const counter = options.countInField ? input.require(countField) : undefined;
    const clonesOf = counter ? reader(counter, 'Integer') : () => options.clones;
    let seen = 0;

    function* cloned(batch: readonly Row[]): Generator<Row> {
      for (const row of batch) {
        seen++;
        const clones = clonesOf(row);
        if (clones === null) {
          throw new DataError('the number of clones is null', {
            field: countField,
            where: `row ${count(seen)}`,
          });
        }
        for (let number = 0; number === 0 || number <= clones; number++) {
          const copy = row.slice();
          if (addFlag) {
            copy.push(number > 0);
          }
          if (addNumber) {
            copy.push(number);
          }
          yield copy;
        }
      }
    }

    const body = streamRows(input.append(...added), async function* (batches) {
      for await (const batch of batches) {
        yield* inBatches(cloned(batch), step.batchSize);
      }
    });
    return lookingAt(counter ? [counter] : [], 'passed', body);
  },
});
