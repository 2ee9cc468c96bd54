import { messageOf } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { writeError, writeOut } from '../core/log/console';
import { logToFile } from '../core/log/log-file';
import { LOG_LEVELS, Logger } from '../core/log/logger';
import { maskSecrets } from '../core/log/secrets';
import { textLines } from '../core/log/text-lines';
import type { Settings } from '../core/run/session';
import { loadEnvironment } from '../core/variables/environment';
import { Variables } from '../core/variables/variables';
import { KETTLE_VERSION, VERSION } from '../core/version';
import { createSession } from '../library/session';
import { type CommandLine, helpText, parseCommandLine } from './command-line';
import runCommand from './commands/run';
import { EXIT } from './exit-codes';
import { LoadFailure, loadNamed } from './load';
import { settingsOf } from './settings';
import type { Tool } from './tool';

/** The options that are other names for system properties. */
const PROPERTIES = { maxloglines: 'KETTLE_MAX_LOG_SIZE_IN_LINES', maxlogtimeout: 'KETTLE_MAX_LOG_TIMEOUT_IN_MINUTES' };

function consoleLog(tool: Tool, line: CommandLine): Logger {
  const level = LOG_LEVELS.find((known) => known === line.value('level'));
  const log = new Logger(tool.title, level ?? 'Basic');
  log.listen((record) => (record.level === 'Error' ? writeError : writeOut)(textLines(record)));
  return log;
}

async function dispatch(tool: Tool, line: CommandLine, settings: Settings, log: Logger): Promise<number> {
  for (const warning of line.warnings) log.warn(warning);
  if (line.value('level') === log.level) log.minimal(`Logging is at level : ${log.level} logging`);
  else if (line.value('level'))
    log.warn(`-level=${line.value('level')} is unknown and means Basic; the levels are ${LOG_LEVELS.join(', ')}`);
  const session = createSession(settings);
  const chosen = tool.options.find(({ name, value, command }) => command && (value ? line.has(name) : line.isOn(name)));
  try {
    const command = (await chosen?.command?.())?.default ?? runCommand;
    return await command({ tool, line, log, session, load: () => loadNamed(tool, line, session) });
  } catch (error) {
    log.error(messageOf(error));
    if (error instanceof Error && error.stack) log.debug(error.stack);
    return error instanceof LoadFailure ? error.exitCode : EXIT.unexpected;
  }
}

async function withLogFile(tool: Tool, line: CommandLine, settings: Settings, log: Logger): Promise<number> {
  const name = line.value('logfile') || line.value('log');
  let code: number = EXIT.success;
  try {
    const file = name ? resolveFile(new Variables().expand(name)) : undefined;
    await file?.parent().createFolder();
    const close = file && (await logToFile(log, file, { append: true }));
    code = await dispatch(tool, line, settings, log);
    await close?.();
    return code;
  } catch (error) {
    log.error(messageOf(error));
    return code || tool.logFileCode;
  }
}

/** Does what a command line asks for, and gives the exit code. */
export async function runTool(tool: Tool, argv: readonly string[]): Promise<number> {
  let line: CommandLine;
  let settings: Settings;
  try {
    line = parseCommandLine(tool, argv);
    line.pairs('param');
    const given = Object.entries(PROPERTIES).filter(([option]) => line.has(option));
    loadEnvironment(process.env, Object.fromEntries(given.map(([option, property]) => [property, line.value(option)])));
    settings = settingsOf(line);
  } catch (error) {
    writeError(`${tool.name}: ${maskSecrets(messageOf(error))}\n`);
    return EXIT.unsupported;
  }
  if (argv.length === 0 || line.has('help')) {
    writeOut(helpText(tool));
    return line.has('help') ? EXIT.success : EXIT.usage;
  }
  if (line.isOn('version')) {
    writeOut(`Kettle version ${KETTLE_VERSION}, build pan-kitchen ${VERSION}, on Node ${process.versions.node}\n`);
    if (!line.has('file') && !line.has('rep')) return EXIT.success;
  }
  return withLogFile(tool, line, settings, consoleLog(tool, line));
}
