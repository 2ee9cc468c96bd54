/** The database that a command is to look into. */
import {
  type Asker,
  connectionNames,
  type Database,
  DatabaseError,
  findConnection,
} from '../database';
import { TransformationRun } from '../core/engine/transformation-run';
import { StartupError, UnsupportedError } from '../core/errors';
import { Logger } from '../core/log/logger';
import { type Definition, readDefinition } from '../core/model/definition';
import { XmlNode } from '../core/model/xml';
import { openToRead } from '../inspect/databases';
import { type Survey, surveyAll } from '../inspect/survey';
import { EXIT, ExitError } from './exit-codes';
import { parametersFor } from './parameters';
import { sourcesOf, surveyOptions } from './sources';
import { Stopper } from './stopper';
import type { CommandContext } from './tool';

/** The one definition that the command line names. Either executable takes either kind. */
async function definitionOf(context: CommandContext): Promise<Definition> {
  const [source, ...more] = await sourcesOf(context);
  if (more.length > 0) {
    throw new ExitError('name one transformation or job, not several', EXIT.notLoaded);
  }
  return source.load().catch((error: unknown) => {
    throw ExitError.from(error, EXIT.notLoaded);
  });
}

/** A job and all that it calls, each with the variables of the properties files that they load. */
export async function surveysFrom(job: Definition, context: CommandContext): Promise<Survey[]> {
  const surveys: Survey[] = [];
  const quiet = new Logger('', 'Nothing');
  for await (const surveyed of surveyAll(job, surveyOptions(context, job), quiet)) {
    surveys.push(surveyed);
  }
  return surveys;
}

/**
 * Sees the connections and variables of the named definition, or without one those of shared.xml
 * and -connection.
 */
export async function askerOf(context: CommandContext): Promise<Asker> {
  const { line } = context;
  const isNamed =
    ['file', 'trans', 'job'].some((name) => line.value(name)) || line.positionals.length > 0;
  const definition = isNamed
    ? await definitionOf(context)
    : readDefinition(new XmlNode('transformation'), { label: 'the command line' });
  return askerFor(context, definition);
}

export async function askerFor(context: CommandContext, definition: Definition): Promise<Asker> {
  const { line, log, session } = context;
  if (definition.kind === 'job') {
    const [{ run }] = await surveysFrom(definition, context);
    return { run, variables: run.variables };
  }
  const options = {
    session,
    log,
    parameters: new Map(Object.entries(parametersFor(definition, line))),
  };
  const run = new TransformationRun(definition, options);
  return { run, variables: run.variables };
}

export async function requireConnections(asker: Asker): Promise<string[]> {
  const names = await connectionNames(asker);
  if (names.length > 0) {
    return names;
  }
  const advice = 'name a file that has one, define one in shared.xml, or give -connection:NAME=URL';
  throw new ExitError(`there is no database connection; ${advice}`, EXIT.notLoaded);
}

/**
 * The connection that -db names, or the only one. The definition's own come before those of
 * shared.xml.
 */
export async function chosenConnection({ line }: CommandContext, asker: Asker): Promise<string> {
  if (line.value('db')) {
    return line.value('db');
  }
  const all = await requireConnections(asker);
  const own = asker.run.definition.node
    .all('connection')
    .map((node) => asker.variables.expand(node.get('name')));
  const given = [...line.pairs('connection').keys()];
  const nearest = [given, own].find((names) => names.length > 0) ?? all;
  if (nearest.length === 1) {
    return nearest[0];
  }
  throw new ExitError(
    `choose a connection with -db=NAME; there are ${all.join(', ')}`,
    EXIT.notLoaded,
  );
}

/** Gives the exit code. Nothing that `work` does is kept, and a signal cancels its statement. */
export async function reading(
  { log }: CommandContext,
  asker: Asker,
  name: string,
  work: (database: Database) => Promise<void>,
): Promise<number> {
  const stopper = new Stopper(log);
  let database: Database | undefined;
  try {
    database = await openToRead(await findConnection(asker, name), log, stopper.signal);
    await work(database);
    return EXIT.success;
  } catch (error) {
    if (stopper.stop) {
      return stopper.stop.exitCode;
    }
    if (error instanceof UnsupportedError) {
      throw ExitError.from(error, EXIT.unsupported);
    }
    if (error instanceof StartupError) {
      throw ExitError.from(error, EXIT.notLoaded);
    }
    throw error instanceof DatabaseError ? ExitError.from(error, EXIT.failed) : error;
  } finally {
    await database?.close();
  }
}
