import { quote } from '../../../core/errors';
import { defineGuard } from '../../../core/guards';
import {
  column,
  type Column,
  converter,
  Decimal,
  eager,
  parser,
  type Value,
  type ValueType,
  wrapInteger,
} from '../../../core/values';

const DATE_MASK = 'M/d/yy h:mm a';

const unreadableDefault = defineGuard<{ saved: string; type: ValueType }>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ saved, type }) =>
    `the default ${quote(saved)} cannot be read as a ${type}, so a row without a match would ` +
    `not get it; ${type === 'Date' ? 'write it as in 12/31/1999 11:59 PM' : 'correct it'}`,
});

/** Kettle reads a default the way Java does, whatever the field's format. Undefined if that fails. */
function readDefault(saved: string, type: ValueType): Value | undefined {
  if (type === 'Boolean') {
    return (
      /^(y|true)$/i.test(saved) || (/^(|n|no|f|false|0|null)$/i.test(saved) ? false : undefined)
    );
  }
  if (type === 'String') {
    return saved || null;
  }
  if (/^\s*(null)?\s*$/i.test(saved)) {
    return null;
  }
  if (type === 'Integer') {
    const whole = /^[-+]?\d+$/.test(saved) ? BigInt(saved) : undefined;
    return whole !== undefined && BigInt.asIntN(64, whole) === whole
      ? wrapInteger(whole)
      : undefined;
  }
  if (type === 'Number') {
    return Decimal.parse(saved.trim().replace(/[df]$/i, ''))?.toNumber();
  }
  if (type === 'BigNumber') {
    return Decimal.parse(saved);
  }
  const format = type === 'Date' ? { mask: DATE_MASK, lenientDates: true } : {};
  return parser(column('default', type, format))(saved);
}

export interface LookupDefault {
  readonly value: Value;
  /** Set if it could not be read. Call it when a row gets the value. */
  readonly onUse?: () => void;
}

/** One of another type than its field is converted. */
export function defaultFor(field: Column, saved: string, type = field.type): LookupDefault {
  const convert = converter({ ...eager(field), type }, field.type);
  let wanted = type;
  try {
    const value = readDefault(saved, type);
    if (value !== undefined) {
      wanted = field.type;
      return { value: convert(value) };
    }
  } catch {
    // That is told once it matters.
  }
  return {
    value: type === 'Boolean' && field.type === type ? false : null,
    onUse: () => unreadableDefault.trip({ field: field.name, saved, type: wanted }),
  };
}
