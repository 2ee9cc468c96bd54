/** The columns of the round trip, and the values at the edges of what each can hold. */
import { instantOf } from '../../core/values/calendar';
import { column, type Column } from '../../core/values/column';
import { Decimal } from '../../core/values/decimal';
import {
  MAX_INTEGER,
  MIN_INTEGER,
  timestamp,
  type Value,
  type ValueType,
} from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import { type Connection, sqlFamilyOf } from '../../database';

export interface Sampled {
  readonly column: Column;
  readonly sqlType: string;
  readonly values: readonly Value[];
}

/** What a database can hold. */
interface Room {
  /** Where the type that `-sql` would choose is too narrow. */
  readonly types: Partial<Record<ValueType, string>>;
  readonly digits: number;
  /** Of a second. */
  readonly decimals: number;
  readonly firstYear: number;
  /** Of a text and of a Binary. */
  readonly length: number;
}

const SCALE = 10;
const DECIMAL = `DECIMAL(38, ${SCALE})`;
const WIDE = { digits: 38, decimals: 6, firstYear: 1, length: 70_000 };
const UNKNOWN: Room = { types: {}, digits: 18, decimals: 3, firstYear: 1900, length: 200 };
const times = (type: string): Room['types'] => ({ Date: type, Timestamp: type });
const MSSQL_TYPES = { String: 'NVARCHAR(MAX)', BigNumber: DECIMAL };

/** By the type of connection, or else the family of its SQL. */
const ROOMS: Readonly<Record<string, Room | undefined>> = {
  postgres: { ...WIDE, types: { String: 'TEXT', BigNumber: DECIMAL } },
  mysql: { ...WIDE, types: { String: 'LONGTEXT CHARACTER SET utf8mb4', ...times('DATETIME(6)') } },
  mssql: { ...WIDE, decimals: 7, types: { ...MSSQL_TYPES, ...times('DATETIME2(7)') } },
  // jTDS knows only DATETIME.
  MSSQL: { ...WIDE, decimals: 2, firstYear: 1754, types: MSSQL_TYPES },
  oracle: { ...WIDE, decimals: 9, types: { String: 'CLOB', ...times('TIMESTAMP(9)') } },
  // Its decimals are doubles.
  sqlite: { ...WIDE, digits: 15, decimals: 3, types: { BigNumber: DECIMAL } },
};

function timesFor({ firstYear }: Room, decimals: number): Value[] {
  const at = (text: string, fraction = ''): Value => {
    const [year, month, day, hour, minute, second] = text.split(/\D/).map(Number);
    const millis = instantOf({ year, month, day, hour, minute, second }, zoneNamed());
    return timestamp(millis, Number(fraction.slice(0, decimals).padEnd(9, '0')));
  };
  return [
    at(`${firstYear}-01-01 00:00:00`),
    at('1969-12-31 23:59:59', '999999999'),
    at('2021-07-04 05:06:07', '123456789'),
    at('2024-02-29 12:00:00', '010'),
    at('9999-12-31 23:59:59'),
  ];
}

function valuesFor(room: Room): Record<ValueType, readonly Value[]> {
  const largest = new Decimal(10n ** BigInt(room.digits) - 1n, SCALE);
  return {
    String: [
      'a',
      ' blanks around ',
      `it's "quoted" \\ \\N ? {d} % _ ; --`,
      'line\r\nbreak\tand tab',
      'NULL',
      'äß€ Ж 漢字 😀',
      'é'.padEnd(room.length, 'long '),
    ],
    Integer: [0, -1, 2 ** 31, 2n ** 53n + 1n, MAX_INTEGER, MIN_INTEGER],
    Number: [0, -1.5, 0.1 + 0.2, 1 / 3, 1e21, 1.2345e100, -1e-100],
    BigNumber: [
      new Decimal(125n, 2),
      new Decimal(0n, 0),
      new Decimal(-1n, SCALE),
      largest,
      largest.negate(),
    ],
    Date: timesFor(room, Math.min(3, room.decimals)),
    Timestamp: timesFor(room, room.decimals),
    Boolean: [true, false],
    Binary: [
      Buffer.of(0),
      Buffer.from("\\'\0\r\n"),
      Buffer.from(Array.from({ length: room.length }, (_, at) => 255 - (at % 256))),
    ],
  };
}

export function samplesFor(connection: Connection): Sampled[] {
  const { dialect, settings } = connection;
  const room = ROOMS[settings.type] ?? ROOMS[sqlFamilyOf(dialect)] ?? UNKNOWN;
  const sizes: Partial<Record<ValueType, Partial<Column>>> = {
    String: { length: room.length * 2 },
    Integer: { length: 18, precision: 0 },
    Number: { precision: -1 },
    BigNumber: { length: room.digits, precision: SCALE },
  };
  return Object.entries(valuesFor(room)).map(([name, values]) => {
    const type = name as ValueType;
    const sized = column(`a_${name.toLowerCase()}`, type, sizes[type]);
    const sqlType = room.types[type] ?? dialect.columnType(sized, connection);
    return { column: sized, sqlType, values };
  });
}
