import { defineStep, eachRow, list, oneRow, text } from '../../../core/engine';
import { systemFact } from './system-facts';
import { column } from '../../../core/values';
import { injection } from './injection';

const VOLATILE = /system date|end date range|^kettle |pid|^jvm |memory|swap|batch id|file name/i;

export default defineStep({
  title: 'Get system info',
  summary:
    'Adds dates, arguments and facts about the run and the machine, ' +
    'or gives one row of them if it has no input.',
  options: {
    fields: list('fields/field', { name: text('name'), code: text('type') }),
  },
  injection,
  traits: ({ fields }) => ({
    effects: 'reads',
    state: 'none',
    placement: 'with-run',
    readsPreviousResult: fields.some(({ code }) => /^previous result/i.test(code)),
    volatileFields: fields.filter(({ code }) => VOLATILE.test(code)).map(({ name }) => name),
  }),
  validate: ({ options }) => options.fields.forEach(({ code }) => systemFact(code)),
  prepare({ options, input, step }) {
    const facts = options.fields.map(({ code }) => systemFact(code));
    const columns = facts.map(({ type }, at) =>
      column(options.fields[at].name, type, type === 'Integer' ? { length: 10, precision: 0 } : {}),
    );
    const layout = input.append(...columns);
    if (!step.hasInput) {
      return oneRow(layout, step, () => facts.map(({ read }) => read(step)));
    }
    return eachRow(layout, (row, emit) => {
      for (const { read } of facts) {
        row.push(read(step));
      }
      emit(row);
    });
  },
});
