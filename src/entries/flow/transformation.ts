import { TransformationRun } from '../../core/engine/transformation-run';
import { defineEntry, type Entry, flag, ignored, type Values } from '../../core/job';
import { absorb, argumentsOf, callOptions, fieldText, isRemote, startOwnLog } from '../../core/job/call-options';
import { reference } from '../../core/model/loader';
import type { Result, ResultRow } from '../../core/run/result';
import type { RunOptions } from '../../core/run/run';
import { systemProperties } from '../../core/variables/system-properties';
import { Variables } from '../../core/variables/variables';

const options = {
  transformation: reference('transformation', {
    file: ['filename', 'file_name'],
    name: ['transname', 'name'],
    directory: ['directory', 'dir_path'],
    id: ['trans_object_id'],
  }),
  ...callOptions,
  clearRows: flag('clear_rows'),
  clearFiles: flag('clear_files'),
  clustered: flag('cluster', { about: 'without -cluster, the transformation runs here' }),
  logRemote: ignored('logging_remote_work', 'the log always comes back'),
  suppressResult: ignored('suppress_result_data', 'the result always comes back'),
};

/** Makes the listed parameters variables of the entry, each seeing those before it, and gives what the call gets of them. */
function passParameters(
  { parameters, passAll }: Values<typeof options>,
  { variables, run }: Pick<Entry, 'variables' | 'run'>,
  row: ResultRow | undefined,
): Pick<RunOptions, 'variables' | 'parameters'> {
  const listed = parameters.filter(({ name }) => name);
  for (const { name, field, value } of listed) {
    if (field.trim()) variables.set(name, row && !value.trim() ? fieldText(row, field) : '');
  }
  for (const { name, value } of listed) {
    const expanded = variables.expand(value);
    if (expanded.trim() || variables.get(name) === undefined) variables.set(name, expanded);
  }
  const isPassed = (name: string): boolean => passAll || listed.some((parameter) => parameter.name === name);
  const inherited = [...variables].filter(
    ([name]) => isPassed(name) || !run.parameters.has(name) || systemProperties.has(name),
  );
  return { variables: inherited, parameters: new Map(inherited.filter(([name]) => isPassed(name))) };
}

export default defineEntry({
  summary: 'Runs a transformation, once or for every result row.',
  options,
  async run({ options, entry, result }) {
    const level = await startOwnLog(entry, options.ownLog);
    const definition = await entry.load('transformation', options.transformation);
    const rows = options.perRow ? result.rows : [undefined];
    const { session } = entry.run;
    function callFor(row: ResultRow | undefined, previous: Result, variables: Variables): RunOptions {
      if (options.clearRows || row) previous.rows = row && !options.argumentsFromRow ? [row] : [];
      if (options.clearFiles) previous.files.clear();
      const passed = passParameters(options, { variables, run: entry.run }, row);
      const given = { ...passed, arguments: argumentsOf(options, { variables, run: entry.run }, row) };
      return { session, parent: entry.run, log: entry.log, level, previous, ...given };
    }
    const sendOut = session.cluster?.takeCalls(entry, {
      definition,
      count: rows.length,
      isRemote: options.clustered || isRemote(options),
      waits: options.wait,
      foresee: (at) => callFor(rows[at], result.copy(), new Variables(entry.variables)),
    });
    for (const row of rows) {
      const call = callFor(row, result, entry.variables);
      const run = (await sendOut?.(call)) ?? new TransformationRun(definition, call);
      absorb(result, await run.execute());
      result.rows = run.resultRows ?? result.rows;
      if (entry.signal.aborted) result.errors ||= 1;
      if (result.errors > 0) break;
    }
    return result.errors === 0;
  },
});
