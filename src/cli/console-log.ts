import { writeError, writeLog } from '../core/log/console';
import { LOG_LEVELS, type LogFormat, Logger } from '../core/log/logger';
import { textFormat } from '../core/log/text-lines';
import type { CommandLine } from './command-line';
import type { Tool } from './tool';

export async function logFormatOf(line: CommandLine): Promise<LogFormat> {
  return line.value('logformat') === 'json'
    ? (await import('../core/log/json-lines')).jsonFormat
    : textFormat;
}

/**
 * As in Kettle, errors go to standard error, and so do warnings. JSON lines stay together, and a
 * command that prints a result keeps that clean.
 */
export function consoleLog(
  tool: Tool,
  line: CommandLine,
  format: LogFormat,
  printsResult: boolean,
): Logger {
  const level = LOG_LEVELS.find((known) => known === line.value('level'));
  const log = new Logger(tool.title, level ?? (printsResult ? 'Minimal' : 'Basic'));
  const main = format(printsResult ? writeError : writeLog);
  const forErrors = format === textFormat ? format(writeError) : main;
  log.listen((record) => {
    const isAside = record.level === 'Error' || record.warning !== undefined || record.isReport;
    (isAside ? forErrors : main)(record);
  });
  return log;
}
