import { defineEntry, type Entry, ignored, type Values } from '../../core/job';
import {
  absorb,
  argumentsOf,
  callOnce,
  callOptions,
  checkServer,
  fieldText,
  foreseeServer,
  isRemote,
  startOwnLog,
} from '../../core/job/call-options';
import { JobRun } from '../../core/job/job-run';
import { reference } from '../../core/model/loader';
import type { ResultRow } from '../../core/run/result';
import type { RunOptions } from '../../core/run/run';

const options = {
  job: reference(
    'job',
    {
      file: ['filename', 'file_name'],
      name: ['jobname', 'name'],
      directory: ['directory', 'dir_path'],
      id: ['job_object_id'],
    },
    'job entry',
  ),
  ...callOptions,
  passExport: ignored('pass_export', 'concerns slave servers only'),
  expandRemote: ignored('expand_remote_job', 'concerns the display of slave servers only'),
};

function parametersOf(
  { parameters, passAll, parametersFromRow }: Values<typeof options>,
  entry: Entry,
  row: ResultRow | undefined,
): Map<string, string> {
  const values = new Map(passAll || parametersFromRow ? entry.run.parameters : []);
  for (const { name, field, value } of parameters) {
    const given = field.trim() ? row && fieldText(row, field) : entry.variables.expand(value);
    if (given || !passAll) {
      values.set(name, given ?? '');
    }
  }
  return values;
}

export default defineEntry({
  title: 'Job',
  summary: 'Runs another job, once or for every result row.',
  traits: ({ ownLog }) => ({
    effects: ownLog.enabled ? 'writes' : 'reads',
    state: 'none',
    placement: 'with-run',
  }),
  options,
  validate: (given, run) => foreseeServer(given, run),
  async run({ options, entry, result }) {
    checkServer(options, entry.run);
    const level = await startOwnLog(entry, options.ownLog);
    const definition = await entry.load('job', options.job);
    // Unlike a transformation, a job runs once when there are no rows.
    const rows = options.perRow && result.rows.length > 0 ? result.rows : [undefined];
    const { session } = entry.run;
    function callFor(row: ResultRow | undefined): RunOptions {
      const previous = result.copy();
      if (row) {
        previous.rows = options.argumentsFromRow ? [] : [row];
      }
      const given = {
        parameters: parametersOf(options, entry, row),
        arguments: argumentsOf(options, entry, row),
      };
      return {
        session,
        parent: entry.run,
        log: entry.log,
        level,
        variables: entry.variables,
        previous,
        ...given,
      };
    }
    const finished = entry.run.journal?.finishedCalls() ?? 0;
    const sendOut = session.cluster?.takeCalls(entry, {
      definition,
      count: rows.length - finished,
      isRemote: isRemote(options),
      waits: options.wait,
      foresee: (at) => callFor(rows[finished + at]),
    });
    for (const row of rows) {
      if (options.perRow) {
        result.rows = [];
      }
      const call = callFor(row);
      const { result: outcome, variables } = await callOnce(entry, call, async () => {
        const run = (await sendOut?.(call)) ?? new JobRun(definition, call);
        const result = await run.execute();
        const isNew = ([name, value]: readonly [string, string]): boolean =>
          !name.startsWith('Internal.') && entry.variables.peek(name) !== value;
        return { result, variables: [...run.variables].filter(isNew) };
      });
      // Kettle's sub-job shares the entry's variables, so the next row sees what this one set.
      for (const [name, value] of variables) {
        entry.variables.set(name, value);
      }
      absorb(result, outcome);
      if (outcome.rows.length > 0) {
        result.rows = outcome.rows;
      }
      if (!outcome.success) {
        result.errors++;
        result.decidedBy = outcome.decidedBy;
      }
      if (entry.signal.aborted) {
        result.errors ||= 1;
      }
      if (result.errors > 0) {
        break;
      }
    }
    return result.errors === 0;
  },
});
