/** Tables of Microsoft Access files, typed as Kettle types them. */
import { KettleError, messageOf } from '../../core/errors';
import { requireFile } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { suggest } from '../../core/suggest';
import {
  column,
  type Column,
  Decimal,
  equalsIgnoringCase,
  type Row,
  type Value,
  type ValueType,
  wrapInteger,
} from '../../core/values';
import { zoneNamed } from '../../core/values/zone';

const ROWS_AT_ONCE = 10_000;

type Reading = readonly [ValueType, (value: unknown) => Value];

const decimal = (value: unknown): Value => Decimal.parse(String(value)) ?? null;

/** The fewest digits that tell a 32-bit number from its neighbours. */
function shortest(value: number): number {
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) {
    digits++;
  }
  return Number(value.toPrecision(digits));
}

const TEXT: Reading = ['String', String];
const READINGS: Readonly<Record<string, Reading>> = {
  boolean: ['Boolean', Boolean],
  byte: ['Number', Number],
  integer: ['Number', Number],
  double: ['Number', Number],
  long: ['Integer', Number],
  bigint: ['Integer', (value) => wrapInteger(value as bigint)],
  float: ['BigNumber', (value) => Decimal.ofNumber(shortest(Number(value)))],
  currency: ['BigNumber', decimal],
  numeric: ['BigNumber', decimal],
  datetime: ['Date', (value) => zoneNamed().instantOf(Number(value))],
  binary: ['Binary', (value) => value as Buffer],
  ole: ['Binary', (value) => value as Buffer],
  repid: ['String', (value) => `{${String(value).toUpperCase()}}`],
};

export interface AccessTable {
  readonly name: string;
  /** Those that were asked for, in that order. */
  readonly columns: readonly Column[];
  rows(): Iterable<Row>;
}

function pick(names: readonly string[], wanted: string, what: string): string {
  const found = names.find((name) => equalsIgnoringCase(name, wanted));
  if (found !== undefined) {
    return found;
  }
  const likely = suggest(wanted, names);
  throw new KettleError(
    `${what} "${wanted}"; ${likely ? `did you mean "${likely}"?` : `it has ${names.join(', ')}`}`,
  );
}

export async function openAccessTable(
  file: VirtualFile,
  tableName: string,
  columnNames: readonly string[],
): Promise<AccessTable> {
  await requireFile(file);
  const { default: Database } = await import('mdb-reader');
  const bytes = await file.readAll();
  if (!/^Standard (Jet|ACE) DB|^MSISAM/.test(bytes.toString('latin1', 4, 20))) {
    throw new KettleError(`${file} is not an Access database`);
  }
  const guarded = <T>(work: () => T): T => {
    try {
      return work();
    } catch (cause) {
      if (cause instanceof KettleError) {
        throw cause;
      }
      throw new KettleError(`${file} is cut short, damaged or encrypted: ${messageOf(cause)}`, {
        cause,
      });
    }
  };
  return guarded(() => {
    const database = new Database(bytes);
    const tables = database.getTableNames({
      normalTables: true,
      systemTables: /^MSys/i.test(tableName),
    });
    const table = database.getTable(pick(tables, tableName, `${file} has no table`));
    const columns = columnNames.map((name) =>
      pick(table.getColumnNames(), name, `the table "${table.name}" of ${file} has no column`),
    );
    const readings = columns.map((name) => READINGS[table.getColumn(name).type] ?? TEXT);
    return {
      name: table.name,
      columns: columns.map((name, at) => column(name, readings[at][0])),
      *rows() {
        for (let rowOffset = 0; ; rowOffset += ROWS_AT_ONCE) {
          const records = guarded(() =>
            table.getData({ columns, rowOffset, rowLimit: ROWS_AT_ONCE }),
          );
          for (const record of records) {
            yield columns.map((name, at) =>
              (record[name] ?? null) === null ? null : readings[at][1](record[name]),
            );
          }
          if (records.length < ROWS_AT_ONCE) {
            return;
          }
        }
      },
    };
  });
}
