/** The date and time that entries add to the names of files. */
import { flag, group, type Option, text } from '../model/options';
import { formatDate } from '../values/date-format';

export interface Stamp {
  readonly addDate: boolean;
  readonly addTime: boolean;
  readonly ownMask: boolean;
  readonly mask: string;
}

export function stampOptions(
  date: string,
  time: string,
  own = 'SpecifyFormat',
  mask = 'date_time_format',
): Option<Stamp> {
  return group('.', {
    addDate: flag(date),
    addTime: flag(time),
    ownMask: flag(own),
    mask: text(mask),
  });
}

export function stampText({ addDate, addTime, ownMask, mask }: Stamp, time = Date.now()): string {
  const pattern =
    (ownMask && mask) || `${addDate ? '_yyyyMMdd' : ''}${addTime ? '_HHmmssSSS' : ''}`;
  return pattern && formatDate(time, pattern);
}

/**
 * What makes the name of an archive or of its member unique. The day precedes the month, as in
 * Kettle.
 */
export function uniqueStamp(): string {
  return formatDate(Date.now(), 'yyyyddMM_hhmmssSSS');
}

export function withSuffix(name: string, suffix: string, beforeExtension = true): string {
  return beforeExtension
    ? name.replace(/(\.[^./\\]*)?$/, (extension) => suffix + extension)
    : name + suffix;
}
