/** JSON in the dialect of the Java driver that Kettle uses, to and from BSON values. */
import {
  Binary,
  BSON,
  BSONRegExp,
  BSONSymbol,
  Code,
  DBRef,
  Decimal128,
  Double,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
} from 'mongodb';
import { DataError, Decimal, type Json, parseJson, quote, Real } from '../../../plugin';

/** A document to send. Unlike an object, it keeps the order of names that are numbers. */
export type Members = Map<string, unknown>;

function longOf(whole: bigint): Long {
  if (BigInt.asIntN(64, whole) !== whole) {
    throw new DataError(`${whole} does not fit into 64 bits; write it as a $numberDecimal`);
  }
  return Long.fromBigInt(whole);
}

function markedLongOf(given: Json): Long {
  const digits = String(given);
  if (!/^[+-]?\d+$/.test(digits)) {
    throw new DataError(`${quote(digits)} is no $numberLong`);
  }
  return longOf(BigInt(digits));
}

function dateOf(given: Json): Date {
  const time = given instanceof Map ? Number(given.get('$numberLong')) : given;
  // Without its zone, a time would be read as a local one.
  const isTime =
    typeof time === 'number' || (typeof time === 'string' && /T.*(Z|[+-]\d\d:?\d\d)$/.test(time));
  const date = new Date(isTime ? time : NaN);
  if (Number.isNaN(date.getTime())) {
    throw new DataError(
      `${quote(String(time))} is no $date; give milliseconds, or a time like 2021-03-04T05:06:07Z`,
    );
  }
  return date;
}

const numberAt = (members: Json, name: string): number =>
  Number(members instanceof Map ? members.get(name) : NaN);

/** A subtype between quotes is hexadecimal. */
function binaryOf(base64: Json, all: Map<string, Json>): unknown {
  if (base64 instanceof Map) {
    return BSON.EJSON.deserialize({ $binary: Object.fromEntries(base64) });
  }
  const type = all.get('$type');
  const subtype = typeof type === 'string' ? Number.parseInt(type, 16) : Number(type ?? 0);
  return Binary.createFromBase64(String(base64), subtype);
}

/** By the name that marks them, the values that JSON has no sign for. */
const SPECIAL = new Map<string, (value: Json, all: Map<string, Json>) => unknown>(
  Object.entries({
    $oid: (hex: Json) => new ObjectId(String(hex)),
    $date: dateOf,
    $numberLong: markedLongOf,
    $numberDecimal: (digits: Json) => Decimal128.fromString(String(digits)),
    $uuid: (text: Json) => new UUID(String(text)),
    $minKey: () => new MinKey(),
    $maxKey: () => new MaxKey(),
    $undefined: () => null,
    $code: (code: Json) => new Code(String(code)),
    $timestamp: (time: Json) => new Timestamp({ t: numberAt(time, 't'), i: numberAt(time, 'i') }),
    $ts: (t: Json, all: Json) => new Timestamp({ t: Number(t), i: numberAt(all, '$inc') }),
    $binary: binaryOf,
  }),
);

function membersOf(json: Map<string, Json>): unknown {
  const pattern = json.get('$regex');
  if (typeof pattern === 'string' && json.size === (json.has('$options') ? 2 : 1)) {
    return new BSONRegExp(pattern, String(json.get('$options') ?? ''));
  }
  const members: Members = new Map();
  for (const [name, value] of json) {
    const special = SPECIAL.get(name);
    if (special) {
      return special(value, json);
    }
    members.set(name, bsonOf(value));
  }
  return members;
}

function bsonOf(json: Json): unknown {
  if (typeof json === 'number' || typeof json === 'bigint') {
    return json >= -(2 ** 31) && json < 2 ** 31 ? json : longOf(BigInt(json));
  }
  if (json instanceof Real || json instanceof Decimal) {
    return new Double(json instanceof Real ? json.value : json.toNumber());
  }
  if (Array.isArray(json)) {
    return json.map(bsonOf);
  }
  return json instanceof Map ? membersOf(json) : json;
}

export const readValue = (text: string): unknown => bsonOf(parseJson(text));

export function readDocument(text: string): Members {
  const value = readValue(text);
  if (!(value instanceof Map)) {
    throw new DataError(`${quote(text)} is not a JSON object`);
  }
  return value as Members;
}

/** Whether it is a document that the server has sent, and no value of a class. */
export const isDocument = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

function spelledOut(value: unknown): object {
  if (value instanceof Date) {
    return { $date: value.toISOString() };
  }
  if (value instanceof Timestamp) {
    return { $ts: value.t, $inc: value.i };
  }
  if (value instanceof BSONRegExp) {
    return { $regex: value.pattern, ...(value.options && { $options: value.options }) };
  }
  if (value instanceof Binary) {
    return value.sub_type === Binary.SUBTYPE_UUID
      ? { $uuid: value.toUUID().toString() }
      : { $binary: value.toString('base64'), $type: value.sub_type };
  }
  if (value instanceof DBRef) {
    return {
      $ref: value.collection,
      $id: value.oid,
      ...(value.db && { $db: value.db }),
      ...value.fields,
    };
  }
  return BSON.EJSON.serialize(value);
}

/** With the Java driver's spaces, as later steps may cut the text by them. */
export function writeJson(value: unknown): string {
  if (value === null || value === undefined) {
    return ' null ';
  }
  if (typeof value !== 'object' || value instanceof BSONSymbol) {
    return JSON.stringify(value);
  }
  if (value instanceof Double) {
    return String(new Real(value.value));
  }
  if (value instanceof Int32 || (value instanceof Long && !(value instanceof Timestamp))) {
    return value.toString();
  }
  if (Array.isArray(value)) {
    return `[ ${value.map(writeJson).join(' , ')}]`;
  }
  const members = Object.entries(isDocument(value) ? value : spelledOut(value)).map(
    ([name, member]) => `${JSON.stringify(name)} : ${writeJson(member)}`,
  );
  return `{ ${members.join(' , ')}}`;
}
