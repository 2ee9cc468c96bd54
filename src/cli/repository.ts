/** The repository that a command line names. Its code is loaded only if there is one. */
import path from 'node:path';
import { UnsupportedError } from '../core/errors';
import { defineGuard } from '../core/guards';
import type { Logger } from '../core/log/logger';
import type { Definition } from '../core/model/definition';
import { pathIn, type Repository, UnknownRepositoryError } from '../core/model/repository';
import { suggest } from '../core/suggest';
import { systemProperties } from '../core/variables/system-properties';
import { openRepository } from '../library/session';
import type { CommandLine } from './command-line';
import { EXIT, ExitError } from './exit-codes';
import type { Tool } from './tool';

const overruled = defineGuard<{ variable: string; option: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ variable, option }) =>
    `${variable} is set to another value, and would count instead of -${option}; unset one of them`,
});

export async function repositoryOf(
  tool: Tool,
  line: CommandLine,
  log: Logger,
): Promise<Repository | undefined> {
  if (line.isOn('norep') || line.isOn('listrep') || line.has('encrypt')) {
    return undefined;
  }
  // As in Kettle, the environment overrules the command line.
  const setting = (variable: string, option: string): string => {
    const set = systemProperties.get(variable);
    const given = line.value(option);
    if (set && given && set !== given) {
      try {
        overruled.trip({ variable, option });
      } catch (error) {
        throw ExitError.from(error, EXIT.unsupported);
      }
    }
    return set || given;
  };
  const name = setting('KETTLE_REPOSITORY', 'rep');
  if (!name) {
    return undefined;
  }
  const login = {
    user: setting('KETTLE_USER', 'user'),
    password: setting('KETTLE_PASSWORD', 'pass'),
  };
  try {
    return await openRepository(name, login, log);
  } catch (error) {
    const code = error instanceof UnknownRepositoryError ? EXIT.notLoaded : tool.unreadableCode;
    throw ExitError.from(error, error instanceof UnsupportedError ? EXIT.unsupported : code);
  }
}

/** The directory that -dir names, which must exist. */
export async function directoryOf(
  line: CommandLine,
  repository: Repository | undefined,
): Promise<{ readonly repository: Repository; readonly directory: string }> {
  if (!repository) {
    throw new ExitError('no repository is named; use -rep=NAME, and see -listrep', EXIT.notLoaded);
  }
  const directory = path.posix.resolve('/', line.value('dir'));
  if (await repository.list('directory', directory)) {
    return { repository, directory };
  }
  throw new ExitError(
    `the repository ${repository.name} has no directory ${directory}`,
    EXIT.notLoaded,
  );
}

export async function loadStored(
  { kind, unreadableCode }: Tool,
  line: CommandLine,
  opened: Repository | undefined,
  name: string,
): Promise<Definition> {
  const { repository, directory } = await directoryOf(line, opened);
  const definition = await repository.load(kind, directory, name).catch((error: unknown) => {
    throw ExitError.from(error, unreadableCode);
  });
  if (definition) {
    return definition;
  }
  const likely = suggest(name, (await repository.list(kind, directory)) ?? []);
  const hint = likely ? `; did you mean "${likely}"?` : '';
  throw new ExitError(
    `the ${kind} ${pathIn(directory, name)} is not in the repository ${repository.name}${hint}`,
    unreadableCode,
  );
}
