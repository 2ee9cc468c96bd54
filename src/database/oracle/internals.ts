/** All that we use of oracledb beyond its declarations. Its version is pinned for this. */
import type Oracle from 'oracledb';
import { isFunction, requireInternals } from '../../core/internals';
import { requireIfThere, requirePackage } from '../../core/require-package';
import { instantOf } from '../../core/values/calendar';
import { timestamp, type Timestamp } from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';

type ExactDate = Date & { [EXACT]?: Timestamp };

interface DateParser {
  parseOracleDate(this: unknown, bytes: Buffer, isLocal?: boolean, inDatabaseZone?: boolean): Date;
}

const EXACT = Symbol('exact');
const BUFFERS = 'lib/impl/datahandlers/buffer.js';
let driver: typeof Oracle | undefined;

function exactTime(bytes: Buffer, parsed: Date, isLocal: boolean): Timestamp {
  const nanos = bytes.length >= 11 ? bytes.readUInt32BE(7) : 0;
  if (!isLocal) {
    return timestamp(parsed.getTime(), nanos % 1e6);
  }
  const clock = {
    year: (bytes[0] - 100) * 100 + bytes[1] - 100,
    month: bytes[2],
    day: bytes[3],
    hour: bytes[4] - 1,
    minute: bytes[5] - 1,
    second: bytes[6] - 1,
  };
  return timestamp(instantOf(clock, zoneNamed()), nanos);
}

/** The driver reads dates in Node's zone and to the millisecond, so each takes its value along. */
function patchDateParser(): void {
  const buffers = requireIfThere<{ BaseBuffer?: { prototype: DateParser } }>(`oracledb/${BUFFERS}`);
  const parser = buffers?.BaseBuffer?.prototype ?? ({} as DateParser);
  const { parseOracleDate } = parser;
  requireInternals('oracledb', { [`parseOracleDate in ${BUFFERS}`]: isFunction(parseOracleDate) });
  parser.parseOracleDate = function (bytes, isLocal = true, inDatabaseZone = false) {
    const date = parseOracleDate.call(this, bytes, isLocal, inDatabaseZone);
    return Object.defineProperty(date, EXACT, { value: exactTime(bytes, date, isLocal) });
  };
}

export function oracledb(): typeof Oracle {
  if (!driver) {
    const loaded = requirePackage<typeof Oracle>('oracledb');
    patchDateParser();
    driver = loaded;
  }
  return driver;
}

/** The value of a date that the driver has read. */
export function exactTimeOf(raw: unknown): Timestamp {
  return (raw as ExactDate)[EXACT] ?? Number(raw);
}
