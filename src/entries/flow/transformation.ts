import { TransformationRun } from '../../core/engine/transformation-run';
import { defineGuard } from '../../core/guards';
import { defineEntry, type Entry, flag, ignored, type Values } from '../../core/job';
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
import type { Definition } from '../../core/model/definition';
import { reference } from '../../core/model/loader';
import { variablesUsedBy } from '../../core/model/used-variables';
import type { Result, ResultRow } from '../../core/run/result';
import type { RunOptions } from '../../core/run/run';
import { systemProperties } from '../../core/variables/system-properties';
import { Variables } from '../../core/variables/variables';

const options = {
  transformation: reference(
    'transformation',
    {
      file: ['filename', 'file_name'],
      name: ['transname', 'name'],
      directory: ['directory', 'dir_path'],
      id: ['trans_object_id'],
    },
    'transformation entry',
  ),
  ...callOptions,
  clearRows: flag('clear_rows', { unstored: 'Y' }),
  clearFiles: flag('clear_files', { unstored: 'Y' }),
  clustered: flag('cluster', { about: 'without -cluster, the transformation runs here' }),
  logRemote: ignored('logging_remote_work', 'the log always comes back'),
  suppressResult: ignored('suppress_result_data', 'the result always comes back'),
};

/** Every transformation has these, and gets the job's value for them even without pass-all. */
const isUniversal = (name: string): boolean =>
  name.startsWith('Internal.') || systemProperties.has(name);

/**
 * Makes the listed parameters variables of the entry, each seeing those before it, and gives what
 * the call gets of them.
 */
function passParameters(
  { parameters, passAll }: Values<typeof options>,
  variables: Variables,
  row: ResultRow | undefined,
  called: Definition,
): Pick<RunOptions, 'variables' | 'parameters'> {
  const listed = parameters.filter(({ name }) => name);
  for (const { name, field, value } of listed) {
    if (field.trim()) {
      variables.set(name, row && !value.trim() ? fieldText(row, field) : '');
    }
  }
  for (const { name, value } of listed) {
    const expanded = variables.expand(value);
    if (expanded.trim() || variables.get(name) === undefined) {
      variables.set(name, expanded);
    }
  }
  const isPassed = (name: string): boolean =>
    passAll || listed.some((parameter) => parameter.name === name);
  const declared = called.parameters.filter(({ name }) => isPassed(name));
  return {
    variables: passAll
      ? new Variables(variables)
      : [...variables].filter(([name]) => isPassed(name) || isUniversal(name)),
    parameters: new Map(declared.map(({ name }) => [name, variables.get(name) ?? ''])),
  };
}

const withheldVariables = defineGuard<{ names: readonly string[]; called: string }>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ names, called }) =>
    `${called} uses ${names.join(', ')}, which this entry does not pass on; ` +
    'list that among its parameters, or pass all',
});

/** Older versions of Kettle passed a job's variables in any case, so a file may count on it. */
function checkWithheld(
  entry: Entry,
  listed: readonly { name: string }[],
  called: Definition,
): void {
  const known = new Set([...listed, ...called.parameters].map(({ name }) => name));
  const names = [...variablesUsedBy(called)].filter(
    (name) => !known.has(name) && !isUniversal(name) && entry.variables.peek(name) !== undefined,
  );
  if (names.length > 0) {
    withheldVariables.trip({ names, called: called.origin.label });
  }
}

export default defineEntry({
  title: 'Transformation',
  summary: 'Runs a transformation, once or for every result row.',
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
    const definition = await entry.load('transformation', options.transformation);
    if (!options.passAll) {
      checkWithheld(entry, options.parameters, definition);
    }
    const rows = options.perRow ? result.rows : [undefined];
    const { session } = entry.run;
    function callFor(
      row: ResultRow | undefined,
      previous: Result,
      variables: Variables,
    ): RunOptions {
      if (options.clearRows || row) {
        previous.rows = row && !options.argumentsFromRow ? [row] : [];
      }
      if (options.clearFiles) {
        previous.files.clear();
      }
      const passed = passParameters(options, variables, row, definition);
      const given = {
        ...passed,
        arguments: argumentsOf(options, { variables, run: entry.run }, row),
      };
      return { session, parent: entry.run, log: entry.log, level, previous, ...given };
    }
    const finished = entry.run.journal?.finishedCalls() ?? 0;
    const sendOut = session.cluster?.takeCalls(entry, {
      definition,
      count: rows.length - finished,
      isRemote: options.clustered || isRemote(options),
      waits: options.wait,
      foresee: (at) => callFor(rows[finished + at], result.copy(), new Variables(entry.variables)),
    });
    for (const row of rows) {
      const call = callFor(row, result, entry.variables);
      const { result: outcome } = await callOnce(entry, call, async () => {
        const run = (await sendOut?.(call)) ?? new TransformationRun(definition, call);
        const ended = (await run.execute()).copy();
        ended.rows = run.resultRows ?? result.rows;
        return { result: ended, variables: [] };
      });
      absorb(result, outcome);
      result.rows = outcome.rows;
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
