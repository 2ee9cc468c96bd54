/**
 * What a path finds becomes a field's value in two moves, since it may wait on disk in between. A
 * cell is a value that has the field's type already, or else a text to be read by its mask.
 */
import { DataError } from '../../../core/errors';
import { defineMend } from '../../../core/guards';
import {
  cellParser,
  type Column,
  Decimal,
  isNumeric,
  type Value,
  wrapInteger,
} from '../../../core/values';
import { type Json, jsonText, Real } from '../../../formats/json/value';

/** The cell where nothing was found, not even a null. */
export const ABSENT = false;

const nullStaysNull = defineMend({
  kind: 'misread-values',
  sentence: 'a JSON null stays null, and does not become an empty text',
});

/** It never fails. */
export function cellMaker({ type }: Column): (value: Json | undefined) => Value {
  return (value) => {
    if (value === undefined) {
      return ABSENT;
    }
    if (value === null || typeof value === 'string') {
      return value;
    }
    if (type === 'Integer' && (typeof value === 'number' || typeof value === 'bigint')) {
      return value;
    }
    if (type === 'Number' && value instanceof Real) {
      return value.value;
    }
    return type === 'BigNumber' && value instanceof Decimal ? value : jsonText(value);
  };
}

export function cellReader(target: Column): (cell: Value) => Value {
  const parse = cellParser(target, { trim: target.trim });
  return (cell) => {
    if (typeof cell === 'string') {
      return parse(cell);
    }
    if (cell === null || cell === ABSENT) {
      const inKettle = isNumeric(target.type) ? null : parse(null);
      return inKettle === null || nullStaysNull.applies() ? null : inKettle;
    }
    if (typeof cell === 'bigint' && wrapInteger(cell) !== cell) {
      throw new DataError(`${cell} is too large for an Integer; make the field a BigNumber`, {
        field: target.name,
      });
    }
    return cell;
  };
}
