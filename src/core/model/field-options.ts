/**
 * Declarations that many types share. Spread them into a list's fields, and override those that
 * differ.
 */
import { UnsupportedError } from '../errors';
import { LOG_LEVELS, type LogLevel } from '../log/logger';
import { column, type Column } from '../values/column';
import type { Trim } from '../values/java-text';
import { typeNamed, type ValueType } from '../values/value';
import {
  choice,
  integer,
  type Option,
  type OptionDetails,
  refined,
  text,
  type Values,
} from './options';

/** A value type by name or number; undefined for none. */
export function optionalType(tag = 'type', details?: OptionDetails): Option<ValueType | undefined> {
  const spell = (stored: string): string => typeNamed(stored) ?? '-';
  return refined(text(tag, { spell, ...details }), (saved) => {
    const type = typeNamed(saved);
    if (!type && !/^(|-|0|-1|none)$/i.test(saved)) {
      throw new UnsupportedError(`the value type "${saved}" is not supported`);
    }
    return type;
  });
}

/** A value type, where none means String. */
export function valueType(tag = 'type', details?: OptionDetails): Option<ValueType> {
  return refined(optionalType(tag, details), (type) => type ?? 'String');
}

export function trimType(tag = 'trim_type', details?: OptionDetails): Option<Trim> {
  return choice(tag, ['none', 'left', 'right', 'both'], {
    aliases: { 1: 'left', 2: 'right', 3: 'both' },
    lenient: true,
    ...details,
  });
}

export function logLevel(tag = 'loglevel', details?: OptionDetails): Option<LogLevel> {
  return choice(tag, LOG_LEVELS, { default: 'Basic', lenient: true, ...details });
}

/** The usual tags of a field that is read from or written as text. */
export const columnOptions = {
  name: text('name'),
  type: valueType(),
  mask: text('format'),
  currency: text('currency'),
  decimal: text('decimal'),
  grouping: text('group'),
  length: integer('length', -1),
  precision: integer('precision', -1),
};

/** The column that `columnOptions` describe. */
export function columnOf(options: Values<typeof columnOptions> & { readonly trim?: Trim }): Column {
  const { name, type, mask, currency, decimal, grouping, length, precision, trim } = options;
  return column(name, type, {
    mask,
    currency,
    decimal,
    grouping,
    length,
    precision,
    trim,
    readingMask: mask,
  });
}
