/**
 * From a run's variables to a request, and from what the worker's run has set back to those
 * variables.
 */
import fs from 'node:fs';
import path from 'node:path';
import type { Definition } from '../../core/model/definition';
import { logBatchOf } from '../../core/run/log-batch';
import type { Run, RunOptions } from '../../core/run/run';
import { kettleFolder } from '../../core/variables/environment';
import { flawedSettings } from '../../core/variables/settings-file';
import { systemProperties } from '../../core/variables/system-properties';
import { packDefinition, packOrigin } from '../definitions';
import type { RunRequest, Traces } from '../protocol';

/** A run and those above it, the outermost first. */
export const lineOf = (run: Run | undefined): Run[] => (run ? [...lineOf(run.parent), run] : []);

/**
 * Without its shared objects, a worker would quietly use the connections that are saved in the
 * definition.
 */
function sharedObjectFiles({ node }: Definition, run: Run): string[] {
  const named = node.get('info/shared_objects_file') || node.get('shared_objects_file');
  const name = run.variables.expand(named || (run.variables.get('KETTLE_SHARED_OBJECTS') ?? ''));
  return [name.replace(/^file:\/\//, '') || path.join(kettleFolder(), 'shared.xml')].filter(
    fs.existsSync,
  );
}

/** `asker` is the run that sends it out. */
export function requestFor(definition: Definition, options: RunOptions, asker: Run): RunRequest {
  const { loader, settings, allowances } = options.session;
  return {
    definition: packDefinition(definition),
    level: options.level ?? options.log.level,
    variables: [...(options.variables ?? [])],
    parameters: [...(options.parameters ?? [])],
    arguments: options.arguments ?? [],
    ancestors: lineOf(options.parent).map((run) => ({
      kind: run.definition.kind,
      name: run.definition.name,
      origin: packOrigin(run.definition.origin),
      variables: [...run.variables],
      parameters: [...run.parameters],
      startedAt: run.startedAt,
      batch: { ...logBatchOf(run) },
    })),
    properties: [...systemProperties],
    flaws: [...flawedSettings],
    settings: { ...settings, allow: allowances.given },
    repository: loader.repository && { name: loader.repository.name, user: loader.repository.user },
    folder: process.cwd(),
    needs: sharedObjectFiles(definition, asker),
  };
}

export function applyTraces({ ancestors, properties }: Traces, parent: Run | undefined): void {
  lineOf(parent).forEach((run, at) =>
    ancestors[at].forEach(([name, value]) => run.variables.set(name, value)),
  );
  for (const [name, value] of properties) {
    if (value === undefined) {
      systemProperties.delete(name);
    } else {
      systemProperties.set(name, value);
    }
  }
}
