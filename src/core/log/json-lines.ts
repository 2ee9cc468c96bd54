import pino from 'pino';
import { type LogLevel, type LogRecord, warningIn } from './logger';

const LEVELS: Readonly<Record<LogLevel, pino.Level>> = {
  Nothing: 'info',
  Error: 'error',
  Minimal: 'info',
  Basic: 'info',
  Detailed: 'debug',
  Debug: 'debug',
  Rowlevel: 'trace',
};

let line = '';
const logger = pino(
  {
    level: 'trace',
    base: undefined,
    timestamp: false,
    messageKey: 'message',
    formatters: { level: (level) => ({ level }) },
  },
  { write: (text) => void (line = text) },
);

/** A record as one line of JSON. */
export function jsonLine(record: LogRecord): string {
  const { time, level, subject, message } = record;
  const warning = warningIn(record);
  const fields = { time: new Date(time).toISOString(), kettleLevel: level, subject };
  logger[warning ? 'warn' : LEVELS[level]](fields, warning ?? message);
  return line;
}
