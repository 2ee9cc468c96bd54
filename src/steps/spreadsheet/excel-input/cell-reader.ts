/** Turns a cell into the value of a field of Excel input. */
import { DataError, quote } from '../../../core/errors';
import { type Column, converter, trim, type Value, type ValueType } from '../../../core/values';
import { zoneNamed } from '../../../core/values/zone';
import { wallClockOf } from '../../../formats/spreadsheet/dates';
import type { ExcelInputOptions } from './input-options';
import {
  type Cell,
  DateCell,
  FaultyCell,
  UNCALCULATED,
} from '../../../formats/spreadsheet/workbook';

/** `onHarm` hears of a value that is not the one meant, with the remedy. */
export type CellReader = (cell: Cell, onHarm: (sentence: string) => void) => Value;

/** From 1973 on, a number can be meant as milliseconds. */
const LEAST_MILLIS = 1e11;

/** The field types that each kind of cell may fill under "strict types". */
const FITTING: Readonly<Record<string, readonly ValueType[]>> = {
  string: ['String', 'BigNumber', 'Timestamp', 'Binary'],
  number: ['String', 'Integer', 'Number', 'BigNumber'],
  boolean: ['String', 'Boolean'],
  object: ['String', 'Date'],
};

export function checkType(cell: Cell, type: ValueType): void {
  if (cell === undefined || cell instanceof FaultyCell || FITTING[typeof cell].includes(type)) {
    return;
  }
  const plain = typeof cell === 'string' ? `the text ${quote(cell)}` : `the ${typeof cell} ${cell}`;
  const shown = cell instanceof DateCell ? 'a date' : plain;
  throw new DataError(
    `the cell holds ${shown}, which "strict types" does not allow for the type ${type}`,
  );
}

export function cellReader(
  field: ExcelInputOptions['fields'][number],
  target: Column,
  asJxl: boolean,
): CellReader {
  const from = (type: ValueType): ((value: Value) => Value) => {
    let convert: ((value: Value) => Value) | undefined;
    const source = { ...target, type, length: -1, precision: -1 };
    // A mask need only suit the kinds of cell that occur.
    if (type === target.type) {
      return (value) => value;
    }
    return (value) => {
      convert ??= converter(source, target.type);
      return convert(value);
    };
  };
  const [fromText, fromNumber, fromDate, fromBoolean] = (
    ['String', 'Number', 'Date', 'Boolean'] as const
  ).map(from);
  const zone = zoneNamed();
  const wantsDate = target.type === 'Date' || target.type === 'Timestamp';
  return (cell, onHarm) => {
    if (typeof cell === 'string') {
      return fromText(trim(cell, field.trim));
    }
    if (typeof cell === 'number') {
      if (wantsDate && Math.abs(cell) < LEAST_MILLIS) {
        onHarm(
          `the number ${cell} is not formatted as a date, and would be read as a time in ` +
            '1970 or soon after; format the cell, or read it as a number',
        );
      }
      return fromNumber(cell);
    }
    if (cell === undefined) {
      return null;
    }
    if (typeof cell === 'boolean') {
      return fromBoolean(cell);
    }
    if (cell === UNCALCULATED) {
      onHarm(
        `the cell holds ${cell.fault}, and would be read as 0; have the Excel writer ` +
          'recalculate in xlsx, or save the file in a spreadsheet program',
      );
      return fromNumber(0);
    }
    if (cell instanceof FaultyCell) {
      onHarm(`the cell holds ${cell.fault}, and would be read as null; correct the workbook`);
      return null;
    }
    if (cell.serial < 0 && !cell.isDay && !asJxl && !wantsDate) {
      return fromNumber(cell.serial);
    }
    return fromDate(zone.instantOf(wallClockOf(cell, asJxl && !cell.isDay)));
  };
}
