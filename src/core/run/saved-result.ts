/** A job's result as JSON, without loss. It is part of the state file's format. */
import { resolveFile } from '../files/resolve';
import { type Counters, Result, type ResultRow } from './result';
import type { Column } from '../values/column';
import { Decimal } from '../values/decimal';
import { Layout } from '../values/layout';
import { NanoTime, type Value } from '../values/value';
import type { ResultFile } from './result-files';

type Tagged = readonly [
  tag: 'integer' | 'number' | 'decimal' | 'time' | 'bytes',
  text: string,
  detail?: number,
];
type SavedValue = null | boolean | number | string | Tagged;

export interface SavedResult extends Pick<
  Result,
  'success' | 'errors' | 'exitStatus' | 'filesRetrieved'
> {
  readonly lines: Omit<Counters, 'add'>;
  /** Runs of rows that share a layout. */
  readonly rows: readonly {
    readonly columns: readonly Column[];
    readonly values: SavedValue[][];
  }[];
  readonly files: readonly (Omit<ResultFile, 'file'> & { readonly file: string })[];
}

function saveValue(value: Value): SavedValue {
  if (typeof value === 'bigint') {
    return ['integer', String(value)];
  }
  if (Object.is(value, -0)) {
    return ['number', '-0'];
  }
  if (typeof value === 'number' && !Number.isFinite(value)) {
    return ['number', String(value)];
  }
  if (value instanceof Decimal) {
    return ['decimal', String(value.unscaled), value.scale];
  }
  if (value instanceof NanoTime) {
    return ['time', String(value.millis), value.extraNanos];
  }
  return Buffer.isBuffer(value) ? ['bytes', value.toString('base64')] : value;
}

function restoreValue(saved: SavedValue): Value {
  if (saved === null || typeof saved !== 'object') {
    return saved;
  }
  const [tag, text, detail = 0] = saved;
  if (tag === 'decimal') {
    return new Decimal(BigInt(text), detail);
  }
  if (tag === 'time') {
    return new NanoTime(Number(text), detail);
  }
  if (tag === 'bytes') {
    return Buffer.from(text, 'base64');
  }
  return tag === 'integer' ? BigInt(text) : Number(text);
}

export function saveRows(rows: readonly ResultRow[]): SavedResult['rows'] {
  const runs: SavedResult['rows'][number][] = [];
  rows.forEach(({ layout, row }, at) => {
    if (layout !== rows[at - 1]?.layout) {
      runs.push({ columns: layout.columns, values: [] });
    }
    runs[runs.length - 1].values.push(row.map(saveValue));
  });
  return runs;
}

export function restoreRows(runs: SavedResult['rows']): ResultRow[] {
  return runs.flatMap(({ columns, values }) => {
    const layout = new Layout(columns);
    return values.map((row) => ({ layout, row: row.map(restoreValue) }));
  });
}

export function saveResult(result: Result): SavedResult {
  const { success, errors, exitStatus, filesRetrieved, lines } = result;
  const files = result.files.values().map((one) => ({ ...one, file: one.file.uri }));
  return { success, errors, exitStatus, filesRetrieved, lines, rows: saveRows(result.rows), files };
}

export function restoreResult(saved: SavedResult): Result {
  const { success, errors, exitStatus, filesRetrieved } = saved;
  const result = Object.assign(new Result(), { success, errors, exitStatus, filesRetrieved });
  Object.assign(result.lines, saved.lines);
  result.rows = restoreRows(saved.rows);
  for (const one of saved.files) {
    result.files.add({ ...one, file: resolveFile(one.file) });
  }
  return result;
}
