import { messageOf } from '../core/errors';
import { hasLostOutput, writeError, writeOut } from '../core/log/console';
import { logToFile } from '../core/log/log-file';
import { LOG_LEVELS, type LogFormat, type Logger } from '../core/log/logger';
import { maskSecrets } from '../core/log/secrets';
import type { Definition } from '../core/model/definition';
import type { Repository } from '../core/model/repository';
import type { Settings } from '../core/run/session';
import { KETTLE_VERSION, VERSION } from '../core/version';
import { createSession } from '../library/session';
import type { CommandLine } from './command-line';
import { helpText, parseCommandLine } from './parse-command-line';
import runCommand from './commands/run';
import { consoleLog, logFormatOf } from './console-log';
import { EXIT, exitCodeOf, ExitError } from './exit-codes';
import { loadNamed } from './load';
import { fileToWrite } from './report-file';
import { repositoryOf } from './repository';
import { settingsOf } from './settings';
import { loadSite } from './site';
import type { CliOption, Tool } from './tool';

/** A command line that has been understood. */
interface Request {
  readonly tool: Tool;
  readonly line: CommandLine;
  readonly warnings: readonly string[];
  readonly settings: Settings;
  readonly format: LogFormat;
  /** What to do instead of a run. */
  readonly chosen: CliOption | undefined;
}

async function dispatch(
  { tool, line, warnings, settings, chosen }: Request,
  log: Logger,
): Promise<number> {
  for (const warning of warnings) {
    log.warn(warning);
  }
  if (line.value('level') === log.level) {
    log.minimal(`Logging is at level : ${log.level} logging`);
  } else if (line.value('level')) {
    log.warn(
      `-level=${line.value('level')} is unknown and means Basic; ` +
        `the levels are ${LOG_LEVELS.join(', ')}`,
    );
  }
  let repository: Repository | undefined;
  let loading: Promise<Definition> | undefined;
  try {
    const opening = repositoryOf(tool, line, log);
    // A run meets the failure when it loads, so that -summary and the like report it.
    repository = await opening.catch((error: unknown) =>
      chosen ? Promise.reject(error) : undefined,
    );
    const session = createSession(settings, repository);
    const load = (): Promise<Definition> =>
      (loading ??= opening.then(() => loadNamed(tool, line, session)));
    const command = (await chosen?.command?.())?.default ?? runCommand;
    const code = await command({ tool, line, log, session, load });
    // What a command prints is its result, whereas a run prints only its log.
    return code || (chosen && hasLostOutput() ? EXIT.failed : EXIT.success);
  } catch (error) {
    log.error(messageOf(error));
    if (error instanceof Error && error.stack) {
      log.debug(error.stack);
    }
    return exitCodeOf(error);
  } finally {
    await repository?.close();
  }
}

async function withLogFile(request: Request): Promise<number> {
  const { tool, line, format, chosen } = request;
  const log = consoleLog(tool, line, format, (chosen?.ours ?? false) && !line.isOn('run'));
  const name = line.value('logfile') || line.value('log');
  let code: number = EXIT.success;
  try {
    const close = name
      ? await logToFile(log, await fileToWrite(name), { append: true, format })
      : undefined;
    code = await dispatch(request, log);
    await close?.();
    return code;
  } catch (error) {
    log.error(messageOf(error));
    return code || tool.logFileCode;
  }
}

async function understand(tool: Tool, argv: readonly string[]): Promise<Request> {
  const line = parseCommandLine(tool, argv);
  loadSite(line);
  const { warnings } = line;
  const chosen = tool.options.find((option) => option.command && line.asksFor(option));
  return {
    tool,
    line,
    warnings,
    settings: settingsOf(line),
    format: await logFormatOf(line),
    chosen,
  };
}

/** Does what a command line asks for, and gives the exit code. */
export async function runTool(tool: Tool, argv: readonly string[]): Promise<number> {
  let request: Request;
  try {
    request = await understand(tool, argv);
  } catch (error) {
    writeError(`${tool.name}: ${maskSecrets(messageOf(error))}\n`);
    return error instanceof ExitError ? error.exitCode : EXIT.unsupported;
  }
  const { line } = request;
  if (argv.length === 0 || line.has('help')) {
    writeOut(helpText(tool));
    return line.has('help') ? EXIT.success : EXIT.usage;
  }
  if (line.isOn('version')) {
    writeOut(
      `Kettle version ${KETTLE_VERSION}, build pan-kitchen ${VERSION}, ` +
        `on Node ${process.versions.node}\n`,
    );
    if (!line.has('file') && !line.has('rep')) {
      return EXIT.success;
    }
  }
  return withLogFile(request);
}
