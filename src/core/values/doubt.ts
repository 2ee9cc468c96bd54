/**
 * Texts that Kettle reads without complaint, although the value that it gets is probably not the
 * one meant.
 */
import { quote } from '../errors';
import type { Column } from './column';
import { inputNumberMask, parser } from './parse';
import { isNumeric, isTemporal } from './value';

/** What is doubtful about a text that has parsed, if anything is. */
export type ParseWarningCheck = (text: string) => string | undefined;

function groupingDoubter(column: Column): ParseWarningCheck {
  let misplaced: RegExp | undefined;
  let grouping = '';
  return (text) => {
    if (!misplaced) {
      const mask = inputNumberMask(column);
      grouping = mask.groupSize > 0 && mask.grouping !== mask.decimal ? mask.grouping : '';
      const sign = `\\u${grouping.charCodeAt(0).toString(16).padStart(4, '0')}`;
      // The last group tells: Indian grouping has shorter ones before it.
      misplaced = grouping
        ? new RegExp(`\\d${sign}(?!\\d{${mask.groupSize}}(?!\\d))\\d+(?![\\d${sign}])`)
        : /(?!)/;
    }
    if (!misplaced.test(text)) {
      return undefined;
    }
    return `${quote(text)} is read with "${grouping}" as a grouping symbol; if it marks the decimals, set the decimal symbol`;
  };
}

function rolloverDoubter(column: Column): ParseWarningCheck {
  const strictly = parser({ ...column, trim: 'both', lenientDates: false });
  return (text) => {
    try {
      strictly(text);
      return undefined;
    } catch {
      return `${quote(text)} is no real date under the mask ${column.mask}, and rolls over to another`;
    }
  };
}

export function doubter(column: Column): ParseWarningCheck | undefined {
  if (isNumeric(column.type)) {
    return groupingDoubter(column);
  }
  return isTemporal(column.type) && column.lenientDates ? rolloverDoubter(column) : undefined;
}
