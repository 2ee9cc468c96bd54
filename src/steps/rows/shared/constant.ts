import type { Column } from '../../../core/values/column';
import { parser } from '../../../core/values/parse';
import type { Value } from '../../../core/values/value';

export interface TypedText {
  readonly value: string;
  /** In place of the field's own. */
  readonly mask: string;
  /** The value is an empty String, and not null. */
  readonly empty: boolean;
}

/**
 * A text as a value for an existing field. It is read at first use, so a bad one is the fault of
 * the rows that need it.
 */
export function constantFor(field: Column, { value, mask, empty }: TypedText): () => Value {
  if (empty) {
    return () => (field.type === 'String' ? '' : null);
  }
  const parse = parser({ ...field, mask: mask || field.mask });
  let parsed: Value | undefined;
  return () => {
    if (parsed === undefined) {
      parsed = parse(value || null);
    }
    return parsed;
  };
}
