import type { Step } from '../../core/engine/step';
import { expanded, flag, path, text, type Values } from '../../core/model/options';
import { formatDate } from '../../core/values/date-format';

/** The tags below `<file>` from which most output steps build a file's name. */
export const outputNameOptions = {
  name: path('name', 'write'),
  extension: expanded('extention'),
  addCopy: flag('split', { repository: 'file_add_stepnr' }),
  addPartition: flag('haspartno', { repository: 'file_add_partnr' }),
  addDate: flag('add_date'),
  addTime: flag('add_time'),
  ownStamp: flag('SpecifyFormat'),
  stampMask: text('date_time_format'),
};

/**
 * What follows the name and precedes the extension: date, time, copy and partition, as far as they
 * are asked for.
 */
export function nameSuffix(
  options: Partial<Values<typeof outputNameOptions>>,
  step: Pick<Step, 'copy' | 'partition'>,
): string {
  const mask =
    (options.ownStamp && options.stampMask) ||
    `${options.addDate ? '_yyyyMMdd' : ''}${options.addTime ? '_HHmmss' : ''}`;
  const stamp = mask && formatDate(Date.now(), mask);
  const copy = options.addCopy ? `_${step.copy}` : '';
  const partition = options.addPartition ? `_${step.partition ?? null}` : '';
  return `${stamp}${copy}${partition}`;
}
