/** The definitions that a command for many files is to look at. */
import path from 'node:path';
import { messageOf } from '../core/errors';
import type { Definition } from '../core/model/definition';
import type { Repository } from '../core/model/repository';
import type { Source } from '../inspect/check/checker';
import { sourcesAt } from '../inspect/sources';
import { OfflineLoader, type Survey, surveyAll, type SurveyOptions } from '../inspect/survey';
import { EXIT, ExitError } from './exit-codes';
import { parametersFor } from './parameters';
import type { CommandContext } from './tool';

async function inRepository(repository: Repository, directory: string): Promise<Source[]> {
  const sources: Source[] = [];
  for (const kind of ['transformation', 'job'] as const) {
    for (const name of (await repository.list(kind, directory)) ?? []) {
      sources.push({
        label: path.posix.join(directory, name),
        load: async () => (await repository.load(kind, directory, name)) as Definition,
      });
    }
  }
  for (const name of (await repository.list('directory', directory)) ?? []) {
    sources.push(...(await inRepository(repository, path.posix.join(directory, name))));
  }
  return sources;
}

/**
 * Files and folders given as arguments or with -file; or else what -trans or -job names; or else
 * all below -dir.
 */
export async function sourcesOf(
  { line, session: { loader }, load }: CommandContext,
  ...more: string[]
): Promise<Source[]> {
  const names = [...more, line.value('file'), ...line.positionals].filter(Boolean);
  const single = line.value('trans') || line.value('job');
  const sources: Source[] = [];
  for (const name of names) {
    sources.push(...(await sourcesAt(name, loader)));
  }
  if (single) {
    sources.push({ label: path.posix.join('/', line.value('dir'), single), load });
  } else if (names.length === 0 && loader.repository) {
    sources.push(
      ...(await inRepository(loader.repository, path.posix.join('/', line.value('dir')))),
    );
  }
  if (sources.length > 0) {
    return sources;
  }
  throw new ExitError(
    names.length > 0
      ? `there is no .ktr or .kjb file in ${names.join(', ')}`
      : 'name some files or folders',
    EXIT.notLoaded,
  );
}

export function surveyOptions(
  { line, session }: CommandContext,
  definition?: Definition,
): Required<Omit<SurveyOptions, 'variables'>> {
  return {
    session: { ...session, loader: new OfflineLoader(session.loader.repository) },
    parameters: new Map(definition ? Object.entries(parametersFor(definition, line)) : []),
  };
}

/** The surveys of the named definitions and of all that they call. */
export async function* surveysOf(context: CommandContext): AsyncIterable<Survey> {
  const sources = await sourcesOf(context);
  const seen = new Set<string>();
  for (const source of sources) {
    const definition = await source.load().catch((error: unknown) => {
      if (sources.length === 1) {
        throw ExitError.from(error, EXIT.notLoaded);
      }
      context.log.warn(messageOf(error));
    });
    if (definition) {
      yield* surveyAll(definition, surveyOptions(context, definition), context.log, seen);
    }
  }
}
