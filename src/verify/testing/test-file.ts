/** Reads a `*.test.yaml`. */
import { type Document, parseDocument } from 'yaml';
import { KettleError, quote } from '../../core/errors';
import { resolveFile } from '../../core/files/resolve';
import type { VirtualFile } from '../../core/files/virtual-file';
import { suggest } from '../../core/suggest';
import type { Column } from '../../core/values/column';
import { typeNamed } from '../../core/values/value';
import type { Cell } from '../rows/cell-text';

export type FieldType = Pick<Column, 'type'> & Partial<Column>;

/** The rows of one step, under `given` or `expect`. */
export interface RowsSpec {
  readonly step: string;
  /** Where the rows are in the document. */
  readonly path: readonly string[];
  readonly source: VirtualFile | readonly Readonly<Record<string, Cell>>[];
  readonly types: ReadonlyMap<string, FieldType>;
  readonly ignore: readonly string[];
  readonly key: readonly string[];
  readonly ordered: boolean | undefined;
}

export interface TestFile {
  readonly location: VirtualFile;
  readonly document: Document;
  /** One of these two is empty. `trans` is a path in the repository. */
  readonly file: string;
  readonly trans: string;
  readonly parameters: Readonly<Record<string, string>>;
  readonly variables: Readonly<Record<string, string>>;
  readonly arguments: readonly string[];
  readonly clock: string;
  readonly timezone: string;
  readonly locale: string;
  readonly given: readonly RowsSpec[];
  readonly expect: readonly RowsSpec[];
}

const TEST_KEYS =
  'name file trans parameters variables arguments clock timezone zone locale given expect';
const TYPE_KEYS = 'type mask decimal grouping currency length precision trim';

function mapAt(value: unknown, where: string, keys?: string): Record<string, unknown> {
  const map = (value ?? {}) as Record<string, unknown>;
  if (typeof map !== 'object' || Array.isArray(map)) {
    throw new KettleError(`${where} must be a map of names and values`);
  }
  const known = keys?.split(' ');
  const odd = Object.keys(map).find((key) => known?.includes(key) === false);
  if (known && odd !== undefined) {
    const likely = suggest(odd, known);
    const hint = likely ? `did you mean ${likely}?` : `the keys are ${known.join(', ')}`;
    throw new KettleError(`${where} has the unknown key ${quote(odd)}; ${hint}`);
  }
  return map;
}

function cellAt(value: unknown, where: string): Cell {
  if (typeof value === 'object' && value !== null) {
    throw new KettleError(`${where} must be a single value`);
  }
  return (value as Cell | undefined) ?? null;
}

const textAt = (value: unknown, where: string): string => cellAt(value, where) ?? '';

function textsAt(value: unknown, where: string): string[] {
  return [value ?? []].flat().map((item) => textAt(item, where));
}

function mapOf<T>(
  value: unknown,
  where: string,
  read: (item: unknown, where: string, key: string) => T,
): Record<string, T> {
  const entries = Object.entries(mapAt(value, where));
  return Object.fromEntries(
    entries.map(([key, item]) => [key, read(item, `${where}.${key}`, key)]),
  );
}

function typeAt(value: unknown, where: string): FieldType {
  const given = typeof value === 'string' ? { type: value } : mapAt(value, where, TYPE_KEYS);
  const { type: name = '', length, precision, ...symbols } = mapOf(given, where, textAt);
  const type = typeNamed(name);
  if (!type) {
    throw new KettleError(`${where}: ${quote(name)} is none of Kettle's types`);
  }
  if (![length, precision].every((size) => /^(-?\d+)?$/.test(size ?? ''))) {
    throw new KettleError(`${where}: length and precision must be whole numbers`);
  }
  return {
    ...symbols,
    ...(length && { length: Number(length) }),
    ...(precision && { precision: Number(precision) }),
    type,
  };
}

function rowsAt(value: unknown, path: string[], folder: VirtualFile): RowsSpec {
  const where = path.join('.');
  const isShort = typeof value === 'string' || Array.isArray(value);
  const keys = path[0] === 'given' ? 'file rows types' : 'file rows ignore key ordered';
  const spec = isShort ? {} : mapAt(value, where, keys);
  const rows = isShort ? value : (spec.file ?? spec.rows);
  if ((typeof rows !== 'string' && !Array.isArray(rows)) || (spec.file && spec.rows)) {
    throw new KettleError(`${where} needs either the name of a CSV file or a list of rows`);
  }
  const ordered = textAt(spec.ordered, `${where}.ordered`);
  if (!/^(true|false|)$/.test(ordered)) {
    throw new KettleError(`${where}.ordered must be true or false`);
  }
  return {
    step: path[1],
    path: isShort ? path : [...path, spec.file ? 'file' : 'rows'],
    source:
      typeof rows === 'string'
        ? beside(folder, rows)
        : rows.map((row, at) => mapOf(row, `${where}, row ${at + 1}`, cellAt)),
    types: new Map(Object.entries(mapOf(spec.types, `${where}.types`, typeAt))),
    ignore: textsAt(spec.ignore, `${where}.ignore`),
    key: textsAt(spec.key, `${where}.key`),
    ordered: ordered ? ordered === 'true' : undefined,
  };
}

export function beside(folder: VirtualFile, name: string): VirtualFile {
  return /^([/\\]|\w+:)/.test(name) ? resolveFile(name) : folder.child(name);
}

/** Values stay the texts that were written, so that `007` and `2024-03-01` are not changed. */
export function parseTest(text: string, location: VirtualFile): TestFile {
  const document = parseDocument(text, { schema: 'failsafe', customTags: ['null'] });
  const error = document.errors.at(0);
  if (error) {
    throw new KettleError(`broken YAML: ${error.message.split(':\n')[0]}`, { cause: error });
  }
  const test = mapAt(document.toJS(), 'the test', TEST_KEYS);
  const steps = (section: string): RowsSpec[] =>
    Object.entries(mapAt(test[section], section)).map(([step, value]) =>
      rowsAt(value, [section, step], location.parent()),
    );
  const [file, trans] = ['file', 'trans'].map((key) => textAt(test[key], key));
  if (Boolean(file) === Boolean(trans)) {
    throw new KettleError('the test needs either a file, or a trans of the repository');
  }
  const expect = steps('expect');
  if (expect.length === 0) {
    throw new KettleError('the test has no expectations; name a step and its rows under expect');
  }
  return {
    location,
    document,
    file,
    trans,
    parameters: mapOf(test.parameters, 'parameters', textAt),
    variables: mapOf(test.variables, 'variables', textAt),
    arguments: textsAt(test.arguments, 'arguments'),
    clock: textAt(test.clock, 'clock'),
    timezone: textAt(test.timezone ?? test.zone, 'timezone'),
    locale: textAt(test.locale, 'locale'),
    given: steps('given'),
    expect,
  };
}
