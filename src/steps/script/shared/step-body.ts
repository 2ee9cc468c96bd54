/** Runs a step's scripts over its rows. */
import { awaitEachRow, type Body, eachRow, type Emit, mapRows } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { KettleError } from '../../../core/errors';
import type { Layout, Row } from '../../../core/values';
import { isDynamic, namesIn, wrappedNames } from '../../../languages/javascript/analysis';
import {
  FUNCTION_RULES,
  PURE_FUNCTIONS,
  stepFunction,
} from '../../../languages/javascript/functions';
import { toScript } from '../../../languages/javascript/java-objects';
import { OldRow, OldValue } from '../../../languages/javascript/old-value';
import '../../../languages/javascript/old-value-methods';
import { type Binding, compileProgram, UNSET } from '../../../languages/javascript/program';
import { keepsNothing } from './analysis';
import { bindingOf, outputWriter } from './fields';
import { Host } from './host';
import { outputsOf, type ScriptOptions, scriptsOf } from './step-options';

/**
 * How fields appear: as Rhino's objects, as the Values of compatibility mode, or as plain values.
 */
export type Mode = 'objects' | 'compatible' | 'plain';

const STATUS = {
  CONTINUE_TRANSFORMATION: 0,
  SKIP_TRANSFORMATION: 1,
  ABORT_TRANSFORMATION: -1,
  ERROR_TRANSFORMATION: -2,
};

export function scriptBody(options: ScriptOptions, input: Layout, step: Step, mode: Mode): Body {
  const scripts = scriptsOf(options);
  const { layout, outputs } = outputsOf(input, options.fields);
  const names = namesIn(scripts);
  const dynamic = isDynamic(scripts);
  const mentions = (name: string): boolean => dynamic || names.has(name);
  const host = new Host(
    step,
    new Map(options.scripts.map(({ name, text }) => [name, text])),
    input,
    layout,
  );
  const { realm } = host;
  realm.admit(scripts);
  const usesRow = mentions('row') && !input.names.includes('row');
  if (
    usesRow ||
    ['rowMeta', '_step_', 'getInputRowMeta', 'getOutputRowMeta', 'createRowCopy', 'putRow'].some(
      mentions,
    )
  ) {
    host.showLayouts();
  }

  for (const [name, text] of host.tabs) {
    if (mentions(name) && !realm.has(name)) {
      realm.globals[name] = text;
    }
  }
  for (const name of FUNCTION_RULES.keys()) {
    if (mentions(name)) {
      realm.globals[name] = stepFunction(name, host);
    }
  }
  Object.assign(realm.globals, STATUS, {
    _step_: toScript(host),
    _TransformationName_: step.run.definition.name,
  });
  if (mentions('rowMeta')) {
    realm.globals.rowMeta = toScript(host.inputMeta);
  }

  // Kettle gives a script the fields whose names occur anywhere in the transform script's text.
  const isWanted = (name: string): boolean =>
    scripts[0].text.includes(name) &&
    (mentions(name) || outputs.some(({ variable }) => variable === name));
  const fields = input.names.flatMap((name, index) => (isWanted(name) ? [input.at(index)] : []));
  const wrapped = wrappedNames(scripts, [
    ...PURE_FUNCTIONS.filter((name) => name !== 'decode'),
    'parseInt',
    'parseFloat',
    'Number',
    'String',
  ]);
  const compatible = mode === 'compatible';
  const reached = usesRow ? input.fields : fields;
  const valued = compatible ? reached : [];
  const bindings = fields.map((field): Binding => {
    if (compatible) {
      return { name: field.name, code: '$with()', with: () => toScript(host.values[field.index]) };
    }
    return bindingOf(field, mode === 'objects' && (dynamic || wrapped.has(field.name)));
  });
  if (usesRow) {
    bindings.unshift({
      name: 'row',
      code: '$with()',
      with: () => toScript(compatible ? new OldRow(host.values) : host.objects),
    });
  }

  const program = compileProgram<Row>(realm, scripts, bindings, [
    'trans_Status',
    ...outputs.map(({ variable }) => variable),
  ]);
  const { bind, readers } = program;
  const [transform, start, end] = program.runs;
  const writers = outputs.map((output, at) => outputWriter(step, output, readers[at + 1]));
  const writtenBack = valued.filter(({ index, type }) => layout.at(index).type === type);
  const changesRow = usesRow && !compatible;
  let hasStatus: boolean | undefined;

  const begin = (row: Row): void => {
    host.row = row;
    host.shown = undefined;
    for (const field of valued) {
      host.values[field.index] = new OldValue(
        field,
        row[field.index] === '' ? null : row[field.index],
      );
    }
    bind(row);
  };
  /** Whether the row goes on. */
  const finish = (row: Row): boolean => {
    hasStatus ??= readers[0]() !== UNSET;
    const status = hasStatus ? Number(readers[0]()) | 0 : 0;
    if (status === STATUS.ERROR_TRANSFORMATION) {
      step.run.fail(
        new KettleError('the script has set trans_Status to ERROR_TRANSFORMATION'),
        `step "${step.name}"`,
        step.log,
      );
    } else if (status === STATUS.ABORT_TRANSFORMATION) {
      step.run.stop();
    }
    if (status < 0) {
      step.signal.throwIfAborted();
    }
    if (status !== 0) {
      return false;
    }
    if (
      changesRow &&
      host.shown?.objects.some((object, at) => object !== host.shown?.original[at])
    ) {
      Object.assign(row, host.inputMeta.toRow(host.shown.objects));
    }
    for (const write of writers) {
      write(row);
    }
    for (const { index, type } of writtenBack) {
      row[index] = host.values[index].value === null ? null : host.values[index].as(type);
    }
    return true;
  };
  const attempt = (run: () => unknown): unknown => {
    realm.enter();
    try {
      return run();
    } catch (error) {
      throw realm.explain(error);
    }
  };

  if (keepsNothing(options, new Set(fields.map(({ name }) => name)))) {
    return mapRows(layout, (row) => {
      begin(row);
      attempt(transform);
      return finish(row) ? row : null;
    });
  }

  const copiesRow = dynamic || names.has('createRowCopy');
  const send = (row: Row, emit: Emit): void => {
    // The end script can still copy the last row, which by then belongs to the next step.
    if (copiesRow) {
      host.row = row.slice();
    }
    if (!finish(row)) {
      return;
    }
    host.written++;
    emit(row);
  };
  /** A start script that fails is no fault of the row. */
  const failStart = (error: unknown): never => {
    step.run.fail(error, `step "${step.name}"`, step.log);
    throw error;
  };
  if (program.waits) {
    const wait = (run: () => unknown): Promise<unknown> =>
      (attempt(run) as Promise<unknown>).catch((error: unknown) =>
        Promise.reject(realm.explain(error)),
      );
    const apply = async (row: Row, emit: Emit): Promise<void> => {
      host.emit = emit;
      if (host.read++ === 0) {
        begin(row);
        await wait(start).catch(failStart);
      }
      begin(row);
      await wait(transform);
      send(row, emit);
    };
    return awaitEachRow(layout, apply, async () => void (host.read > 0 && (await wait(end))));
  }
  const apply = (row: Row, emit: Emit): void => {
    host.emit = emit;
    if (host.read++ === 0) {
      begin(row);
      try {
        attempt(start);
      } catch (error) {
        failStart(error);
      }
    }
    begin(row);
    attempt(transform);
    send(row, emit);
  };
  return eachRow(layout, apply, () => void (host.read > 0 && attempt(end)));
}
