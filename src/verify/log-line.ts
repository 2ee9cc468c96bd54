import { isUtf8 } from 'node:buffer';

/** Up to the subject: the time of Kettle 5 and later, or the level and time of older ones. */
const PREFIX = /^(?:.*?\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d(?:\.\d+)?|[A-Z]+ +\d\d-\d\d [\d:,]+) - /;
/** Other languages have other words and letters, but the same six numbers. */
const COUNTERS = new RegExp(
  `^(.*)\\.(\\d+) - [^()]*\\(${Array(6).fill('\\w+=(\\d+)').join(', ')}\\)\\s*$`,
);

export function countersText(numbers: readonly number[]): string {
  return numbers.map((number, at) => `${'IORWUE'[at]}=${number}`).join(', ');
}

/** A line of Kettle's log, given as its bytes: the start of a run, or the end of a step. */
export function readLogLine(
  bytes: string,
): 'start' | { readonly subject: string; readonly counters: string } | undefined {
  const buffer = Buffer.from(bytes, 'latin1');
  const line = (isUtf8(buffer) ? buffer.toString() : bytes).replace(PREFIX, '');
  if (/^(Pan|Kitchen) - Start of run\./.test(line)) {
    return 'start';
  }
  const [, name, copy, ...numbers] = COUNTERS.exec(line) ?? [];
  return name
    ? { subject: `${name}.${copy}`, counters: countersText(numbers.map(Number)) }
    : undefined;
}
