import { messageOf } from '../core/errors';
import { type Allowances, allowHint } from '../core/guards/allowances';
import { NOWHERE } from '../core/guards/kinds';
import { hasLostOutput, writeError, writeOut } from '../core/log/console';
import { logToFile } from '../core/log/log-file';
import type { LogFormat, Logger } from '../core/log/logger';
import { maskSecrets } from '../core/log/secrets';
import type { Definition } from '../core/model/definition';
import type { Repository } from '../core/model/repository';
import type { Settings } from '../core/run/session';
import { KETTLE_VERSION, VERSION } from '../core/version';
import { MOST_WARNINGS } from '../library/execution';
import { allowancesOf, createSession } from '../library/session';
import type { CommandLine } from './command-line';
import { helpText, parseCommandLine } from './parse-command-line';
import runCommand from './commands/run';
import { consoleLog, logFormatOf } from './console-log';
import { EXIT, exitCodeOf, ExitError } from './exit-codes';
import { loadNamed } from './load';
import { checkMistypedOptions, warnOfOddities } from './oddities';
import { fileToWrite } from './report-file';
import { repositoryOf } from './repository';
import { settingsOf } from './settings';
import { loadSite } from './site';
import type { CliOption, Tool } from './tool';

/** A command line that has been understood. */
interface Request {
  readonly tool: Tool;
  readonly line: CommandLine;
  readonly allowances: Allowances;
  readonly settings: Settings;
  readonly format: LogFormat;
  /** What to do instead of a run. */
  readonly chosen: CliOption | undefined;
}

async function dispatch(
  { tool, line, allowances, settings, chosen }: Request,
  log: Logger,
): Promise<number> {
  const warnings: string[] = [];
  log.onWarning((warning, subject) => {
    if (warnings.length < MOST_WARNINGS) {
      warnings.push(`${subject}: ${warning}`);
    }
  });
  if (line.value('level') === log.level) {
    log.minimal(`Logging is at level : ${log.level} logging`);
  }
  warnOfOddities(line, log);
  const refuseWarnings = (): void => {
    if (settings.strict && warnings.length > 0) {
      throw new ExitError(`${warnings[0]} (refused because of -strict)`, EXIT.failed);
    }
  };
  let repository: Repository | undefined;
  let loading: Promise<Definition> | undefined;
  try {
    const opening = (async () => {
      checkMistypedOptions(line);
      refuseWarnings();
      return repositoryOf(tool, line, log);
    })();
    // A run meets the failure when it loads, so that -summary and the like report it.
    repository = await opening.catch((error: unknown) =>
      chosen ? Promise.reject(error) : undefined,
    );
    const session = createSession(settings, repository, allowances);
    const load = (): Promise<Definition> =>
      (loading ??= opening.then(() => loadNamed(tool, line, session)));
    const command = (await chosen?.command?.())?.default ?? runCommand;
    const code = await command({ tool, line, log, session, load, warnings });
    if (code === EXIT.success) {
      refuseWarnings();
    }
    // What a command prints is its result, whereas a run prints only its log.
    return code || (chosen && hasLostOutput() ? EXIT.failed : EXIT.success);
  } catch (error) {
    log.error(messageOf(error) + allowHint(error, NOWHERE));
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
    code = await request.allowances.within(NOWHERE, () => dispatch(request, log));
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
  const settings = settingsOf(line);
  const chosen = tool.options.find((option) => option.command && line.asksFor(option));
  // Otherwise the definition would run, or every connection be written to.
  const isNamed = chosen?.name === 'testconn' && (line.value('testconn') || line.value('db'));
  if (line.isOn('roundtrip') && !isNamed) {
    throw new ExitError('-roundtrip needs -testconn=NAME', EXIT.unsupported);
  }
  return {
    tool,
    line,
    settings,
    allowances: allowancesOf(settings),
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
