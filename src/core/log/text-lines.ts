import { dateFormatter } from '../values/date-format';
import { SECONDS_MASK } from '../values/standard-masks';
import { VERSION } from '../version';
import type { LogFormat, LogRecord } from './logger';

let stamp: ((time: number) => string) | undefined;
let last = { second: -1, text: '' };

/** A record in Kettle's layout, with the time and subject on each of its lines. */
export function textLines({ time, level, subject, message }: LogRecord): string {
  const second = Math.floor(time / 1000);
  if (second !== last.second) {
    last = { second, text: (stamp ??= dateFormatter(SECONDS_MASK))(time) };
  }
  const head = `${last.text} - ${subject} - `;
  const body = message.includes('\n')
    ? message.replace(/\n+$/, '').replaceAll('\n', `\n${head}`)
    : message;
  return `${head}${level === 'Error' ? `ERROR (version ${VERSION}) : ` : ''}${body}\n`;
}

export const textFormat: LogFormat = (write) => (record) => write(textLines(record));
