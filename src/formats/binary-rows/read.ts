import type { Column } from '../../core/values/column';
import { Layout } from '../../core/values/layout';
import { parser } from '../../core/values/parse';
import { type Row, typeNamed, type Value } from '../../core/values/value';
import { DataReader } from './bytes';
import { READERS, type ReadValue } from './values';
import { TRIMS } from './write';

const PLAIN = 0;
const AS_TEXT = 1;
const INDEXED = 2;
const LONGEST_LANGUAGE_TAG = 255;

interface StoredColumn {
  readonly column: Column;
  readonly read: ReadValue;
}

function readCollator(from: DataReader): Pick<Column, 'collatorStrength'> {
  const tagLength = from.int();
  if (tagLength < 1 || tagLength > LONGEST_LANGUAGE_TAG) {
    throw from.damaged('it was written by Kettle 5 or earlier; write it again');
  }
  from.string(tagLength);
  const isOff = from.flag();
  const strength = from.int();
  return { collatorStrength: isOff ? undefined : strength };
}

function readDetails(from: DataReader, hasCollators: boolean): Omit<Column, 'type'> {
  const text = (): string => from.string() ?? '';
  const first = {
    name: text(),
    length: from.int(),
    precision: from.int(),
    origin: text(),
    comments: text(),
    mask: text(),
    decimal: text(),
    grouping: text(),
    currency: text(),
    trim: TRIMS[from.int()],
    ignoreCase: from.flag(),
  };
  return {
    ...first,
    ...(hasCollators && readCollator(from)),
    descending: from.flag(),
    padded: from.flag(),
    lenientDates: from.flag(),
    locale: text(),
    timeZone: text(),
    lenientNumbers: from.flag(),
  };
}

function readColumn(
  from: DataReader,
  hasCollators: boolean,
  storages = [PLAIN, AS_TEXT, INDEXED],
): StoredColumn {
  const number = from.int();
  const storage = from.int();
  const type = typeNamed(String(number));
  if (!type || !storages.includes(storage)) {
    throw from.damaged(`a field has the type ${number} and the storage ${storage}`);
  }
  const index: Value[] = [];
  for (let left = storage === INDEXED ? from.int() : 0; left > 0; left--) {
    index.push(READERS[type](from));
  }
  const asRead =
    storage === AS_TEXT && from.flag() ? readColumn(from, hasCollators, [PLAIN]).column : undefined;

  const column = { ...readDetails(from, hasCollators), type };
  if (storage === INDEXED) {
    return { column, read: (from) => index[from.int()] ?? null };
  }
  if (storage === PLAIN || type === 'Binary') {
    return { column, read: READERS[type] };
  }
  const parse = parser({ ...(asRead ?? column), type });
  return { column, read: (from) => parse(from.string() || null) };
}

export interface BinaryRows {
  /** The source had no bytes at all. */
  readonly isEmpty: boolean;
  readonly layout: Layout;
  /** At most so many rows, and none at the end. It does not wait for more than one. */
  next(most: number): Promise<Row[]>;
  close(): Promise<void>;
}

/**
 * Reads the layout at the start of Kettle's binary rows. An empty source has no fields and no rows.
 * The fields of Kettle 5 have no collators.
 */
export async function openBinaryRows(
  source: AsyncIterable<Buffer>,
  label: string,
  { hasCollators = true } = {},
): Promise<BinaryRows> {
  const reader = new DataReader(source, label);
  const readLayout = (from: DataReader): StoredColumn[] => {
    const columns: StoredColumn[] = [];
    for (let left = from.int(); left > 0; left--) {
      columns.push(readColumn(from, hasCollators));
    }
    return columns;
  };
  const [stored] = await reader.next(readLayout, 1).catch(async (error: unknown) => {
    await reader.close();
    throw error;
  });
  const columns = stored ?? [];
  const readRow = (from: DataReader): Row => {
    if (columns.length === 0) {
      from.flag();
    }
    return columns.map(({ read }) => (from.flag() ? null : read(from)));
  };
  return {
    isEmpty: !stored,
    layout: new Layout(columns.map(({ column }) => column)),
    next: (most) => reader.next(readRow, most),
    close: () => reader.close(),
  };
}
