/** The objects of ours that never change, and so cross as values. java/Crossing.java has their kinds. */
import { Decimal, type Integer, wrapInteger } from '../../../core/values';
import { defaultLocaleName } from '../../../core/values/locale';
import type { Wired } from '../../../jvm/wire';
import { classNamed, findType } from '../classes';
import { BigInteger, MathContext } from '../library/big-numbers';
import { SecretKey } from '../library/codecs';
import { Temporal } from '../library/dates';
import { Formatter } from '../library/time';
import { Boxed, type BoxKind, Named, toBuffer, toBytes } from '../objects';

const NAMED_KINDS = new Set(
  `RoundingMode ChronoUnit ZoneId TimeZone Locale Charset UUID File Class PrintStream
  SystemProperties`.split(/\s+/),
);

/** UTF-8 has no form for half a pair. */
export function textToWire(text: string): Wired {
  return /\p{Cs}/u.test(text) ? ['chars', Buffer.from(text, 'utf16le').swap16()] : text;
}

/** Undefined if it is no such value. */
export function valueToWire(value: object): Wired | undefined {
  if (value instanceof Boxed) {
    return ['box', value.kind, value.value];
  }
  if (value instanceof Decimal) {
    return ['BigDecimal', value.toString()];
  }
  if (value instanceof BigInteger) {
    return ['BigInteger', String(value.value)];
  }
  if (value instanceof MathContext) {
    return ['MathContext', value.digits, value.rounding];
  }
  if (value instanceof Temporal) {
    return [value.kind, value.kind === 'Instant' ? value.millis : value.toString()];
  }
  if (value instanceof Formatter) {
    const { pattern, locale = defaultLocaleName(), constant = null } = value;
    return ['DateTimeFormatter', pattern, locale, constant];
  }
  if (value instanceof SecretKey) {
    return ['SecretKeySpec', toBuffer(value.bytes), value.algorithm];
  }
  if (!(value instanceof Named) || !NAMED_KINDS.has(value.type)) {
    return undefined;
  }
  // The constant is an offset, which prints otherwise than the zone of that name.
  const isOffset = value === classNamed('ZoneId').constants.get('UTC')?.value;
  return [value.type, isOffset ? 'Z' : (value.id as string)];
}

export function valueFromWire([kind, first, second]: readonly Wired[]): unknown {
  switch (kind) {
    case 'box': {
      const value = typeof second === 'bigint' ? wrapInteger(second) : (second as Integer);
      return new Boxed(first as BoxKind, value);
    }
    case 'chars':
      return (first as Buffer).swap16().toString('utf16le');
    case 'BigDecimal':
      return Decimal.parse(first as string);
    case 'BigInteger':
      return new BigInteger(BigInt(first as string));
    case 'Instant':
    case 'LocalDate':
    case 'LocalDateTime':
      return new Temporal(kind, first as number);
    case 'SecretKeySpec':
      return new SecretKey(toBytes(first as Buffer), second as string);
    default: {
      // Code compares the constants of an enumeration with ==.
      const isEnumeration = kind === 'RoundingMode' || kind === 'ChronoUnit';
      const constant = isEnumeration ? findType(kind)?.constants.get(first as string) : undefined;
      return constant?.value ?? new Named(kind as string, first as string);
    }
  }
}
