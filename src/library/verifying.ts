/** The commands that compare and test, for programs. Each loads its code when it is called. */
import { KettleError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { Logger } from '../core/log/logger';
import { maskSecrets } from '../core/log/secrets';
import type { Definition } from '../core/model/definition';
import { sameName } from '../core/names';
import type { Session } from '../core/run/session';
import { ensureEnvironment } from '../core/variables/environment';
import type { FileReport, Source } from '../inspect/check/checker';
import type { Lineage } from '../inspect/lineage';
import type { SurveyOptions } from '../inspect/survey';
import type { CompareReport } from '../verify/compare';
import type { DiffOptions } from '../verify/diff';
import type { Report } from '../verify/report';
import type { TestOptions } from '../verify/testing';
import type { ExecutionOptions } from './execution';
import { createSession } from './session';

export type VerifyOptions = Pick<
  ExecutionOptions,
  'parameters' | 'variables' | 'repository' | 'connections' | 'connectionsOnly' | 'allow' | 'signal'
> & {
  /** How many differing rows to give of each step; 5 unless given. */
  readonly most?: number;
};

function sessionFor(options: VerifyOptions): Session {
  ensureEnvironment();
  return createSession(options, options.repository);
}

function resolved<Options extends VerifyOptions>(options: Options): Options & TestOptions {
  return {
    ...options,
    session: sessionFor(options),
    parametersFor: () => options.parameters ?? {},
  };
}

async function definitionOf(source: string | Definition, { loader }: Session): Promise<Definition> {
  return typeof source === 'string' ? loader.loadFile(resolveFile(source)) : source;
}

async function sourcesOf(source: string | Definition, { loader }: Session): Promise<Source[]> {
  return typeof source === 'string'
    ? (await import('../inspect/sources')).sourcesAt(source, loader)
    : [{ label: source.origin.label, load: async () => source }];
}

function surveyOptionsOf(
  { parameters = {}, variables = {} }: VerifyOptions,
  session: Session,
): SurveyOptions {
  return {
    session,
    parameters: new Map(Object.entries(parameters)),
    variables: Object.entries(variables),
  };
}

async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) {
    all.push(item);
  }
  return all;
}

/**
 * Compares each step's rows with those of the Kettle in the folder `peer`. A source is a file, a
 * folder or a loaded definition. There is one report for each transformation.
 */
export async function compare(
  source: string | Definition,
  peer: string,
  options: VerifyOptions & {
    readonly arguments?: readonly string[];
    readonly timeoutMillis?: number;
  } = {},
): Promise<CompareReport[]> {
  const all = { ...resolved(options), peer, parametersFor: () => options.parameters ?? {} };
  const sources = await sourcesOf(source, all.session);
  return collect((await import('../verify/compare')).compare(sources, all));
}

/**
 * Compares two folders, files or connection URLs, with one report for each file or table. With
 * `writtenBy`, only the tables that this job or transformation writes.
 */
export async function diff(
  a: string,
  b: string,
  options: DiffOptions & VerifyOptions & { readonly writtenBy?: string | Definition } = {},
): Promise<Report[]> {
  const session = sessionFor(options);
  const { diff: diffOf, writtenTables } = await import('../verify/diff');
  let tables: string[] | undefined;
  if (options.writtenBy) {
    const { surveyAll } = await import('../inspect/survey');
    const log = new Logger('', 'Nothing');
    const given = surveyOptionsOf(options, session);
    tables = await writtenTables(
      surveyAll(await definitionOf(options.writtenBy, session), given, log),
      log,
    );
  }
  return collect(diffOf(a, b, { ...options, tables }));
}

/** Runs each `*.test.yaml` in the files and folders. With `record`, it renews their rows first. */
export async function runTests(
  paths: string | readonly string[],
  options: VerifyOptions & { readonly record?: boolean } = {},
): Promise<Report[]> {
  return collect((await import('../verify/testing')).runTests([paths].flat(), resolved(options)));
}

/** Writes a first test of a transformation into a folder, and runs it. */
export async function recordTest(
  source: string | Definition,
  folder: string,
  options: VerifyOptions & { readonly arguments?: readonly string[] } = {},
): Promise<Report> {
  const all = resolved(options);
  const definition = await definitionOf(source, all.session);
  if (definition.kind === 'job') {
    throw new KettleError(`${definition.origin.label} is a job; name one of its transformations`);
  }
  return (await import('../verify/testing')).recordTest(definition, folder, all);
}

/** The findings of -check for a file, a folder or a loaded definition. */
export async function check(
  source: string | Definition,
  options: Omit<VerifyOptions, 'variables' | 'most' | 'signal'> & { readonly from?: string } = {},
): Promise<FileReport[]> {
  const { OfflineLoader } = await import('../inspect/survey');
  const { Checker } = await import('../inspect/check/checker');
  const session = { ...sessionFor(options), loader: new OfflineLoader(options.repository) };
  const parameters = new Map(Object.entries(options.parameters ?? {}));
  const checker = new Checker(session, () => parameters, options.from);
  return (await checker.check(await sourcesOf(source, session))).map((report) => ({
    ...report,
    findings: report.findings.map(({ severity, code, where, message }) => ({
      severity,
      code,
      where: maskSecrets(where),
      message: maskSecrets(message),
    })),
  }));
}

/** Follows a field of a step back to its sources, offline. */
export async function lineage(
  source: string | Definition,
  step: string,
  field: string,
  options: VerifyOptions = {},
): Promise<Lineage[]> {
  const session = sessionFor(options);
  const definition = await definitionOf(source, session);
  const { survey } = await import('../inspect/survey');
  const { parts } = await survey(definition, surveyOptionsOf(options, session));
  const found = parts.find(({ name }) => sameName(name, step))?.step;
  if (!found) {
    throw new KettleError(`${definition.origin.label} runs no step "${step}"`);
  }
  found.output.layout?.require(field);
  return (await import('../inspect/lineage')).lineageOf(found, field);
}
