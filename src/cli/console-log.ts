import { KettleError, quote } from '../core/errors';
import { writeError, writeOut } from '../core/log/console';
import { LOG_LEVELS, Logger, type LogRecord } from '../core/log/logger';
import { textLines } from '../core/log/text-lines';
import type { CommandLine } from './command-line';
import type { Tool } from './tool';

export type Render = (record: LogRecord) => string;

export async function rendererOf(line: CommandLine): Promise<Render> {
  const format = line.value('logformat').toLowerCase() || 'text';
  if (format === 'json') {
    return (await import('../core/log/json-lines')).jsonLine;
  }
  if (format !== 'text') {
    throw new KettleError(`-logformat is text or json, not ${quote(format)}`);
  }
  return textLines;
}

/**
 * As in Kettle, errors go to standard error. JSON lines stay together, and a command that prints a
 * result keeps that clean.
 */
export function consoleLog(
  tool: Tool,
  line: CommandLine,
  render: Render,
  printsResult: boolean,
): Logger {
  const level = LOG_LEVELS.find((known) => known === line.value('level'));
  const log = new Logger(tool.title, level ?? (printsResult ? 'Minimal' : 'Basic'));
  const isAside = (record: LogRecord): boolean =>
    printsResult || (record.level === 'Error' && render === textLines);
  log.listen((record) => (isAside(record) ? writeError : writeOut)(render(record)));
  return log;
}
