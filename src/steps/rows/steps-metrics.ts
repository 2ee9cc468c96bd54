import {
  defineStep,
  expanded,
  flag,
  integer,
  KettleError,
  list,
  streamRows,
  text,
} from '../../core/engine';
import { column, Layout } from '../../core/values';

export default defineStep({
  title: 'Output steps metrics',
  summary: 'Waits for other steps to finish, and gives one row of counters for each.',
  traits: { effects: 'none', state: 'run', placement: 'with-run' },
  options: {
    steps: list('steps/step', {
      name: text('name'),
      copy: integer('copyNr', 0),
      required: flag('stepRequired', { repository: 'step_required' }),
    }),
    name: expanded('stepnamefield'),
    type: expanded('stepidfield'),
    input: expanded('steplinesinputfield'),
    output: expanded('steplinesoutputfield'),
    read: expanded('steplinesreadfield'),
    updated: expanded('steplinesupdatedfield'),
    written: expanded('steplineswrittentfield'),
    rejected: expanded('steplineserrorsfield'),
    millis: expanded('stepsecondsfield', { about: 'In milliseconds, despite the name.' }),
  },
  prepare({ options, step }) {
    const all = [
      'name',
      'type',
      'input',
      'output',
      'read',
      'updated',
      'written',
      'rejected',
      'millis',
    ] as const;
    const facts = all.filter((fact) => options[fact]);
    const columns = facts.map((fact) =>
      column(options[fact], fact === 'name' || fact === 'type' ? 'String' : 'Integer', {
        length: fact === 'name' || fact === 'millis' ? -1 : 10,
      }),
    );
    return streamRows(Layout.of(columns), async function* () {
      if (options.steps.length === 0) {
        throw new KettleError('no step is listed');
      }
      const next = step.run.definition.hops.filter(
        ({ from, enabled }) => enabled && from.name === step.name,
      );
      const watched = options.steps.flatMap(({ name, copy, required }) => {
        if (name === step.name || next.some(({ to }) => to.name === name)) {
          throw new KettleError(`the step "${name}" cannot finish before this one`);
        }
        const found = step.run.copiesOf(name).find((other) => other.copy === copy);
        if (!found && required) {
          throw new KettleError(`copy ${copy} of the step "${name}" does not run`);
        }
        return found ?? [];
      });
      for (const other of watched) {
        await step.waitFor(`the step "${other.name}" to finish`, other.finished);
        step.signal.throwIfAborted();
        const { name, definition, counters, startedAt = 0, endedAt = 0 } = other;
        const values = Object.assign(
          { name, type: definition.type, millis: endedAt - startedAt },
          counters,
        );
        step.counters.read++;
        yield [facts.map((fact) => values[fact])];
      }
    });
  },
});
