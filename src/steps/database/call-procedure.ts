import { connect, findConnection } from '../../database';
import type { Call, Caller } from '../../database/dialect';
import { eachRowWith } from './shared/each-row';
import { perLayout } from './shared/per-layout';
import {
  choice,
  connection,
  defineStep,
  expanded,
  flag,
  KettleError,
  list,
  text,
  UnsupportedError,
  valueType,
} from '../../core/engine';
import { lookingAt } from '../../core/engine/body';
import { count } from '../../core/errors';
import { defineGuard } from '../../core/guards';
import { column, converter } from '../../core/values';

const droppedRows = defineGuard<{ name: string; rows: number }>({
  kind: 'cut-values',
  fails: 'row',
  sentence: ({ name, rows }) =>
    `${name} gives ${count(rows)} rows, and all but the first would be dropped; ` +
    'call it in a Database join',
});

export default defineStep({
  title: 'Call DB procedure',
  summary: 'Calls a stored procedure or function for each row, or once if there is no input.',
  errorCode: 'DBP001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', runsCode: true },
  options: {
    connection: connection(),
    procedure: expanded('procedure'),
    arguments: list('lookup/arg', {
      field: text('name'),
      direction: choice('direction', ['IN', 'OUT', 'INOUT']),
      type: valueType(),
    }),
    resultField: text('result/name'),
    resultType: valueType('result/type'),
    autoCommit: flag('auto_commit', {
      default: true,
      about: 'Otherwise all calls are one transaction.',
    }),
  },
  tables: ({ connection, procedure }) => [
    { connection, access: 'update', sql: `CALL ${procedure}` },
  ],
  async validate({ options, step }) {
    const { dialect, settings } = await findConnection(step, options.connection);
    if (!dialect.caller) {
      throw new UnsupportedError(
        `procedures cannot be called on a database of type ${settings.type}`,
      );
    }
  },
  open: ({ options, step }) => connect(step, options.connection),
  prepare(context) {
    const { options, step, input } = context;
    const result = options.resultField
      ? column(options.resultField, options.resultType)
      : undefined;
    let width = input.width + (result ? 1 : 0);
    const fields = options.arguments.map(({ field, direction, type }) => ({
      ...(direction === 'OUT' ? { ...column(field, type), index: width++ } : input.require(field)),
      direction,
    }));
    const added = [
      ...(result ? [result] : []),
      ...fields.filter(({ direction }) => direction === 'OUT'),
    ];
    const outputs = [
      ...(result ? [{ ...result, index: input.width }] : []),
      ...fields.filter(({ direction }) => direction !== 'IN'),
    ];
    const call: Call = {
      name: options.procedure,
      arguments: fields.map((field) => ({ column: field, direction: field.direction })),
      result,
    };
    const convertersOf = perLayout((layout) => {
      if (layout.width < outputs.length) {
        throw new KettleError(
          `${call.name} gives ${layout.width} values, but ${outputs.length} are expected`,
        );
      }
      return outputs.map(({ type }, at) =>
        converter(column(layout.at(at).name, layout.at(at).type), type),
      );
    });
    if (!step.hasInput) {
      step.rejectsAs(input);
    }
    const body = eachRowWith(
      input.append(...added.map(({ name, type }) => column(name, type))),
      context,
      (database) => {
        const invoke = database.dialect.caller?.(database, call) as Caller;
        if (!step.hasInput) {
          step.counters.read++;
        }
        return async (row) => {
          const { layout, rows } = await invoke(fields.map(({ index }) => row[index] ?? null));
          if (rows.length > 1 && outputs.length > 0) {
            droppedRows.trip({ name: call.name, rows: rows.length });
          }
          const extended = [...row, ...added.map(() => null)];
          convertersOf(layout).forEach((convert, at) => {
            extended[outputs[at].index] = convert(rows[0]?.[at] ?? null);
          });
          return extended;
        };
      },
      { commitSize: options.autoCommit ? 0 : Infinity, rows: step.hasInput ? undefined : [[]] },
    );
    return lookingAt(fields, 'passed', body);
  },
});
