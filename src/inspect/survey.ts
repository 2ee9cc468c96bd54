/**
 * A definition as a run would see it, worked out offline. Nothing is opened or written, and no
 * script runs.
 */
import type { StepRun } from '../core/engine/step-run';
import { KettleError, messageOf } from '../core/errors';
import { isOnServer } from '../network/file-systems/names';
import type { VirtualFile } from '../core/files/virtual-file';
import { JobRun } from '../core/job/job-run';
import { Logger } from '../core/log/logger';
import type { Definition, DefinitionKind, DefinitionOf } from '../core/model/definition';
import { Loader, type Reference, type ReferenceOption } from '../core/model/loader';
import { type SavedOption, savedOptions } from '../core/model/option-walk';
import type { Traits } from '../core/model/traits';
import type { XmlNode } from '../core/model/xml';
import type { Run } from '../core/run/run';
import { loadType, type Session } from '../core/run/session';
import { dryRun, type Problem } from './dry-run';
import { type LoadedFile, loadVariables } from './loaded-variables';

/** A step or entry that a run would reach. */
export interface Part {
  /** Such as `step "Read"`. */
  readonly place: string;
  readonly name: string;
  readonly type: string;
  readonly node: XmlNode;
  /** None if its type is not supported. */
  readonly options: readonly SavedOption[];
  /** None if it was refused. */
  readonly traits?: Traits;
  /** The first copy of a step. */
  readonly step?: StepRun;
}

export interface Survey {
  readonly definition: Definition;
  /** Built, but never started. */
  readonly run: Run;
  readonly parts: readonly Part[];
  readonly problems: readonly Problem[];
  /** The properties files that its entries load. Their variables are set in `run`. */
  readonly loaded: readonly LoadedFile[];
}

export interface SurveyOptions {
  readonly session: Session;
  readonly parameters?: ReadonlyMap<string, string>;
  readonly variables?: Iterable<readonly [string, string]>;
}

/** A called definition lies on a server, and is not fetched. */
export class RemoteError extends KettleError {
  static override readonly code = 'missing-call';
}

export class OfflineLoader extends Loader {
  protected override async isFile(file: VirtualFile): Promise<boolean> {
    if (/\b(https?|s?ftps?|s3\w?):/.test(file.uri)) {
      throw new RemoteError(`${file} is on a server, and is not looked at`);
    }
    return super.isFile(file);
  }
}

export async function survey(definition: Definition, given: SurveyOptions): Promise<Survey> {
  const options = { ...given, log: new Logger('', 'Nothing') };
  if (definition.kind === 'transformation') {
    const { run, problems } = await dryRun(definition, options);
    const parts = definition.steps.flatMap(({ name, type, node }): Part[] => {
      const [step] = run.copiesOf(name);
      return step
        ? [
            {
              place: `step "${name}"`,
              name,
              type,
              node,
              step,
              traits: step.traits,
              options: [...savedOptions(step.type.options, node)],
            },
          ]
        : [];
    });
    return { definition, run, parts, problems, loaded: [] };
  }
  const run = new JobRun(definition, options);
  await run.build().catch((error: unknown) => run.fail(error));
  const parts = new Map<string, Part>();
  for (const entry of run.reachable) {
    const { name, type, node } = entry;
    const known = await loadType(given.session.entries, type, 'job entry').catch(() => undefined);
    parts.set(name, {
      place: `entry "${name}"`,
      name,
      type,
      node,
      traits: run.traits.get(entry),
      options: [...savedOptions(known?.options ?? {}, node)],
    });
  }
  const loaded: LoadedFile[] = [];
  for (const { place, traits } of parts.values()) {
    const values =
      traits?.loadsVariablesFrom && (await loadVariables(traits.loadsVariablesFrom, run));
    if (values) {
      loaded.push({ place, values });
    }
  }
  return { definition, run, parts: [...parts.values()], problems: run.failures, loaded };
}

/** The value of an option, or nothing if it cannot be read; that is among the survey's problems. */
export function valueOf(
  { option, parent }: SavedOption,
  { run }: { readonly run: Pick<Run, 'variables'> },
): unknown {
  try {
    return option.read(parent, run.variables);
  } catch {
    return undefined;
  }
}

export function callsOthers(part: Part | undefined): boolean {
  return part?.options.some(({ option }) => 'calls' in option) ?? false;
}

export interface Call {
  readonly part: Part;
  readonly reference: Reference;
  readonly called?: Definition;
  readonly error?: unknown;
}

/** The transformations and jobs that a definition calls, as far as it names them itself. */
export async function callsOf(surveyed: Survey): Promise<Call[]> {
  const { session, definition, variables } = surveyed.run;
  const calls: Call[] = [];
  for (const part of surveyed.parts) {
    for (const saved of part.options.filter(({ option }) => 'calls' in option)) {
      const reference = valueOf(saved, surveyed) as ReturnType<ReferenceOption['read']> | undefined;
      // Looking at local files never reaches a server.
      if (
        !reference ||
        (isOnServer(reference.file) && !isOnServer(definition.origin.file?.uri ?? ''))
      ) {
        continue;
      }
      const loading: Promise<DefinitionOf<DefinitionKind>> = session.loader.load(
        reference.kind,
        reference,
        definition.origin,
        variables,
      );
      calls.push({
        part,
        reference,
        ...(await loading.then(
          (called) => ({ called }),
          (error: unknown) => ({ error }),
        )),
      });
    }
  }
  return calls;
}

export function identityOf({ kind, name, origin }: Definition): string {
  return origin.file?.uri ?? `${kind} ${origin.repositoryDirectory}/${name}`;
}

/**
 * The surveys of a definition and of all that it calls, each once. Those in `seen` are left out.
 */
export async function* surveyAll(
  definition: Definition,
  options: SurveyOptions,
  log: Logger,
  seen = new Set<string>(),
): AsyncIterable<Survey> {
  if (seen.has(identityOf(definition))) {
    return;
  }
  seen.add(identityOf(definition));
  const surveyed = await survey(definition, options);
  yield surveyed;
  const { variables, parameters } = surveyed.run;
  for (const { part, called, error } of await callsOf(surveyed)) {
    if (called) {
      for await (const below of surveyAll(
        called,
        { ...options, variables, parameters },
        log,
        seen,
      )) {
        // A job that is called to load settings sets them for its caller too.
        for (const [name, value] of below.loaded.flatMap(({ values }) => [...values])) {
          variables.set(name, variables.peek(name) ?? value);
        }
        yield below;
      }
    } else {
      log.warn(`${definition.origin.label}, ${part.place}: not followed: ${messageOf(error)}`);
    }
  }
}
