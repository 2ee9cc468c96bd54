/** What Transformation executor and Job executor share. */
import { randomUUID } from 'node:crypto';
import type { Batches } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { count, KettleError, several } from '../../../core/errors';
import { defineGuard } from '../../../core/guards';
import {
  expanded,
  flag,
  group,
  integer,
  list,
  text,
  type Values,
} from '../../../core/model/options';
import { Result } from '../../../core/run/result';
import type { Run } from '../../../core/run/run';
import { column } from '../../../core/values/column';
import { rowComparator } from '../../../core/values/compare';
import { Layout } from '../../../core/values/layout';
import type { Row, Value, ValueType } from '../../../core/values/value';
import { declaredField } from './declared-fields';

type Figure = readonly [
  type: ValueType,
  length: number,
  read: (result: Result, millis: number) => Value,
];

/** By the middle of their tags. */
const FIGURES: Readonly<Record<string, Figure>> = {
  time: ['Integer', 15, (_, millis) => millis],
  result: ['Boolean', -1, ({ success }) => success],
  errors: ['Integer', 9, ({ errors }) => errors],
  lines_read: ['Integer', 9, ({ lines }) => lines.read],
  lines_written: ['Integer', 9, ({ lines }) => lines.written],
  lines_input: ['Integer', 9, ({ lines }) => lines.input],
  lines_output: ['Integer', 9, ({ lines }) => lines.output],
  lines_rejected: ['Integer', 9, ({ lines }) => lines.rejected],
  lines_updated: ['Integer', 9, ({ lines }) => lines.updated],
  lines_deleted: ['Integer', 9, ({ lines }) => lines.deleted],
  files_retrieved: ['Integer', 9, ({ filesRetrieved }) => filesRetrieved],
  exit_status: ['Integer', 3, ({ exitStatus }) => exitStatus],
  log_text: ['String', -1, ({ log }) => log.text],
  log_channelid: ['String', 50, () => randomUUID()],
};

export const executorOptions = {
  groupSize: integer('group_size', -1, {
    storedAs: 'text',
    about: 'Rows to a run; 0 sends all in one.',
  }),
  groupField: expanded('group_field', {
    about: 'Without a size, a run starts whenever this field changes.',
  }),
  groupMillis: integer('group_time', -1, {
    storedAs: 'text',
    about: 'Without a size or field, rows are gathered for so long.',
  }),
  parameters: list('parameters/variablemapping', {
    name: text('variable', { repository: 'parameter_variable' }),
    field: text('field', { repository: 'parameter_field' }),
    value: text('input', { repository: 'parameter_input' }),
  }),
  inheritsAll: flag('parameters/inherit_all_vars', { repository: 'parameter_inherit_all_vars' }),
  outcomeStep: text('execution_result_target_step'),
  outcomeFields: group(
    '.',
    Object.fromEntries(Object.keys(FIGURES).map((name) => [name, text(`execution_${name}_field`)])),
  ),
  rowsStep: text('result_rows_target_step'),
  rowsFields: list('result_rows_field', declaredField),
  filesStep: text('result_files_target_step'),
  filesField: text('result_files_file_name_field'),
};

export type ExecutorOptions = Values<typeof executorOptions>;

/**
 * Cuts the input into the groups that one run gets. `onRow` sees each row before its group runs.
 */
export function grouper(
  { groupSize, groupField, groupMillis }: ExecutorOptions,
  input: Layout,
  onRow?: (row: Row) => void,
): (batches: Batches) => AsyncGenerator<Row[]> {
  const compare = groupField ? rowComparator([input.require(groupField)]) : undefined;
  return async function* (batches) {
    const rows: Row[] = [];
    let since = Date.now();
    const endsBefore = (row: Row): boolean =>
      compare ? compare(rows[0], row) !== 0 : groupMillis > 0 && Date.now() - since >= groupMillis;
    for await (const batch of batches) {
      for (const row of batch) {
        onRow?.(row);
        if (groupSize < 0 && rows.length > 0 && endsBefore(row)) {
          since = Date.now();
          yield rows.splice(0);
        }
        if (rows.push(row) === groupSize) {
          yield rows.splice(0);
        }
      }
    }
    if (rows.length > 0) {
      yield rows;
    }
  };
}

/** The result that a run starts from. */
export function resultWith(layout: Layout, rows: readonly Row[]): Result {
  return Object.assign(new Result(), { rows: rows.map((row) => ({ layout, row })) });
}

const unheardFailure = defineGuard<{ called: string; failed: number; all: number }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ called, failed, all }) =>
    `${called} has failed in ${count(failed)} of ${several(all, 'run')}, and no step gets the ` +
    'execution results; send them to one that deals with it',
});

/** The runs that one executor starts. */
export class Executions {
  private all = 0;
  private failed = 0;
  private called = '';

  constructor(
    private readonly step: Step,
    private readonly options: ExecutorOptions,
  ) {}

  /** A failure is one result among others, but a refusal fails the step. */
  async resultOf(run: Run): Promise<Result> {
    const result = await run.execute();
    this.step.signal.throwIfAborted();
    this.called = run.definition.origin.label;
    if (result.isRefused) {
      throw new KettleError(`${this.called} cannot be run as Kettle would run it`);
    }
    this.all++;
    this.failed += Number(result.isFaulty && !result.success);
    return result;
  }

  /** Call it after the last run. */
  end(): void {
    const { called, failed, all } = this;
    const { outcomeStep, outcomeFields: fields } = this.options;
    const tellsOutcome = [fields.result, fields.errors, fields.log_text].some(Boolean);
    if (failed > 0 && !(tellsOutcome && this.step.target(outcomeStep))) {
      unheardFailure.trip({ called, failed, all });
    }
  }
}

/** Sends a run's figures and files to the steps that are chosen for them. */
export function reporter(
  step: Step,
  options: ExecutorOptions,
  filesField: string,
): (result: Result, millis: number) => void {
  const figures = Object.entries(FIGURES).flatMap(([key, [type, length, read]]) => {
    const name = options.outcomeFields[key];
    return name ? [{ made: column(name, type, { length }), read }] : [];
  });
  const outcomes = step.target(options.outcomeStep);
  const files = step.target(options.filesStep);
  outcomes?.setLayout(Layout.of(figures.map(({ made }) => made)));
  files?.setLayout(Layout.of(filesField ? [column(filesField, 'String')] : []));
  return (result, millis) => {
    outcomes?.push(figures.map(({ read }) => read(result, millis)));
    for (const uri of result.files.byUri().keys()) {
      files?.push(filesField ? [uri] : []);
    }
  };
}
