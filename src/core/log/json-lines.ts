import pino from 'pino';
import { Cache } from '../cache';
import type { LogFormat, LogLevel } from './logger';

const LEVELS: Readonly<Record<LogLevel, pino.Level>> = {
  Nothing: 'info',
  Error: 'error',
  Minimal: 'info',
  Basic: 'info',
  Detailed: 'debug',
  Debug: 'debug',
  Rowlevel: 'trace',
};

const OPTIONS: pino.LoggerOptions = {
  // Kettle's levels have chosen the records, and each has the time at which it was made.
  level: 'trace',
  timestamp: false,
  base: undefined,
  messageKey: 'message',
  formatters: { level: (level) => ({ level }) },
};

const MOST_CHILDREN = 1000;

/** One line of JSON a record. Each run, step and entry has a child logger with its subject. */
export const jsonFormat: LogFormat = (write) => {
  const root = pino(OPTIONS, { write });
  const children = new Cache<pino.Logger>(MOST_CHILDREN);
  const childFor = (subject: string): pino.Logger => {
    const child = children.get(subject) ?? root.child({ subject });
    children.set(subject, child);
    return child;
  };
  return (record) => {
    const { time, level, subject, message, warning } = record;
    const fields = { time: new Date(time).toISOString(), kettleLevel: level };
    childFor(subject)[warning ? 'warn' : LEVELS[level]](fields, warning ?? message);
  };
};
