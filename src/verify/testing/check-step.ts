/** Holds the rows of one step against those that a test expects. */
import { KettleError } from '../../core/errors';
import { maskSecrets } from '../../core/log/secrets';
import { column } from '../../core/values/column';
import { Layout } from '../../core/values/layout';
import { partOf, type PartReport } from '../report';
import { compareInOrder, rowOrders } from '../row-order';
import { type Cell, cellsOf } from '../rows/cell-text';
import { hasName, type Table } from '../rows/compare-rows';
import type { Recording, Trial } from '../trial';
import type { RowsSpec } from './test-file';
import { openRows, requireColumns, typedRows } from './test-rows';

export async function checkStep(
  spec: RowsSpec,
  recording: Recording,
  { run }: Trial,
  most: number | undefined,
): Promise<PartReport> {
  const [step] = run.copiesOf(spec.step);
  const rows = await openRows(spec);
  const layout =
    recording.layout.width > 0 || recording.count > 0
      ? recording.layout
      : Layout.of(rows.columns.map((name) => column(name, 'String')));
  requireColumns(rows.columns, layout, rows.label, step.name);
  if (recording.layout.width > 0) {
    requireColumns(spec.ignore, layout, `expect.${spec.step}`, step.name);
    requireColumns(spec.key, layout, `expect.${spec.step}`, step.name);
  }
  const isCompared = (name: string): boolean =>
    !hasName(spec.ignore, name) && (rows.columns.length === 0 || hasName(rows.columns, name));
  const compared = layout.pick(layout.names.flatMap((name, at) => (isCompared(name) ? [at] : [])));
  if (compared.width === 0 && layout.width > 0) {
    throw new KettleError(`expect.${spec.step} leaves no column to compare`);
  }
  let hasMaskedSecrets = false;
  for await (const batch of rows.rows()) {
    hasMaskedSecrets ||= batch.some((cells) => cells.some((cell) => cell?.includes('***')));
  }
  async function* expected(): AsyncIterable<Cell[][]> {
    for await (const batch of typedRows(rows, compared)) {
      yield batch.map(cellsOf(compared));
    }
  }
  async function* actual(): AsyncIterable<readonly Cell[][]> {
    for await (const batch of recording.table().rows) {
      yield hasMaskedSecrets ? batch.map(masked) : batch;
    }
  }
  const masked = (cells: Cell[]): Cell[] =>
    cells.map((cell, at) => (cell && layout.at(at).type === 'String' ? maskSecrets(cell) : cell));
  const leftOut = layout.names.filter((name) => !isCompared(name));
  // The rows for several chosen steps are in no order among each other.
  const order = step.targets.size < 2 && (rowOrders(run.steps).get(step.name) ?? false);
  const comparison = await compareInOrder(
    [
      (): Table => ({ columns: compared.names, rows: expected() }),
      (): Table => ({ columns: layout.names, rows: actual() }),
    ],
    spec.ordered ?? order,
    { ignore: leftOut, key: spec.key, most },
  );
  return { ...partOf(step.name, comparison), leftOut };
}
