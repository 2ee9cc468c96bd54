/** The copy of a transformation that both sides run, in which nothing writes. */
import { readDefinition, type TransformationDefinition } from '../../core/model/definition';
import { XmlNode } from '../../core/model/xml';
import { savedTables } from '../../core/run/saved-log-tables';
import { sameName } from '../../core/names';
import { callsOthers, type Part, type Survey } from '../../inspect/survey';
import {
  connectionsOf,
  hiddenEffectOf,
  LOG_VARIABLE,
  safeConnectionNode,
  statementsOnConnect,
  unsafeCalls,
} from './side-effects';
import { element, stepLike, withChildren, withParameters, withTags, withTexts } from './xml-edits';

export interface SafeCopy {
  readonly definition: TransformationDefinition;
  /** The steps that do not run, each with the reason. */
  readonly absent: ReadonlyMap<string, string>;
  readonly notes: readonly string[];
}

const writes = ({ traits }: Part): boolean => traits?.effects === 'writes';

function receiversOf({ name }: Part, { definition }: Survey): string[] {
  const hops = definition.kind === 'transformation' ? definition.hops : [];
  return hops.filter(({ from, enabled }) => enabled && from.name === name).map(({ to }) => to.name);
}

function errorTargetOf({ step }: Part): string {
  return step?.errorHop ? (step.definition.errorHandling?.get('target_step') ?? '') : '';
}

/** A writer that neither gets nor gives rows, such as an SQL script by itself. */
export function onlyWrites(part: Part, surveyed: Survey): boolean {
  return writes(part) && !part.step?.hasInput && receiversOf(part, surveyed).length === 0;
}

/** By name, the steps that must not run, and why. What follows them is not among these. */
export async function stepsToHoldBack(surveyed: Survey): Promise<Map<string, string>> {
  const held = await unsafeCalls(surveyed);
  for (const part of surveyed.parts) {
    if (!writes(part)) {
      const effect = await hiddenEffectOf(part, surveyed);
      if (effect) {
        held.set(part.name, effect);
      }
      continue;
    }
    const receivers = receiversOf(part, surveyed);
    const rejects = receivers.find((name) => sameName(name, errorTargetOf(part)));
    const givesRows = receivers.some((name) => name !== rejects);
    if (!part.step?.hasInput || callsOthers(part) || (givesRows && !part.traits?.passesRows)) {
      held.set(part.name, 'it must write to give its rows');
    } else if (rejects) {
      held.set(
        rejects,
        `it gets the rows that "${part.name}" rejects, which only writing can tell`,
      );
    }
  }
  return held;
}

function withFollowers(held: ReadonlyMap<string, string>, surveyed: Survey): Map<string, string> {
  const absent = new Map(held);
  const causes = new Map([...held.keys()].map((name) => [name, name]));
  for (const [name, cause] of causes) {
    const part = surveyed.parts.find((candidate) => candidate.name === name);
    for (const next of part ? receiversOf(part, surveyed) : []) {
      if (!causes.has(next)) {
        causes.set(next, cause);
        absent.set(next, `it follows "${cause}"`);
      }
    }
  }
  return absent;
}

function withoutErrorFiles({ node, options, traits }: Part): XmlNode {
  const folders = options
    .filter(({ option }) => traits?.effects === 'error-files' && option.access === 'write')
    .map(({ option, parent }) => parent.find(option.tag));
  return withTexts(node, (leaf) => (folders.includes(leaf) ? '' : leaf.text));
}

async function connectionNodes(
  running: readonly Part[],
  surveyed: Survey,
  notes: string[],
): Promise<XmlNode[]> {
  const nodes = new Map<string, XmlNode>();
  for (const part of running) {
    for (const connection of await connectionsOf(part, surveyed)) {
      const { name } = connection;
      if (!nodes.has(name) && statementsOnConnect(connection).others.length > 0) {
        notes.push(
          `Of the SQL on connect of "${name}", only the settings of the session were run.`,
        );
      }
      nodes.set(name, await safeConnectionNode(connection, surveyed));
    }
  }
  return [...nodes.values()];
}

/**
 * A writer becomes a Dummy, which gives what the writer would get. So does a step that is held
 * back, so that the steps before it deal their rows as ever.
 */
export async function safeCopy(
  surveyed: Survey,
  held: ReadonlyMap<string, string>,
  emptySharedFile: string,
): Promise<SafeCopy> {
  const original = surveyed.definition as TransformationDefinition;
  const absent = withFollowers(held, surveyed);
  const present = surveyed.parts.filter(({ name }) => !absent.has(name));
  const running = present.filter((part) => !writes(part));
  const steps = original.steps.map(({ name, node, copies }) => {
    const part = running.find((candidate) => candidate.name === name);
    const copied = part
      ? withoutErrorFiles(part)
      : stepLike(node, { name, type: 'Dummy', GUI: { xloc: '0', yloc: '0', draw: 'N' } });
    return withTags(copied, { copies: copies || '1', cluster_schema: '' });
  });
  const hops = original.hops
    .filter(({ from, enabled }) => !enabled || !absent.has(from.name))
    .filter(({ from, to, enabled }) => {
      const sender = present.find(({ name }) => name === from.name);
      return !(enabled && sender && writes(sender) && sameName(errorTargetOf(sender), to.name));
    })
    .map(({ from, to, enabled }) => ({
      from: from.name,
      to: to.name,
      enabled: enabled ? 'Y' : 'N',
    }));
  const handlers = running.flatMap(({ step }) => step?.definition.errorHandling ?? []);
  const notes = savedTables(surveyed.run).length > 0 ? ['The log tables were left out.'] : [];
  const writers = present.filter(writes).map(({ name }) => `"${name}"`);
  if (writers.length > 0) {
    notes.push(`These write, so only the rows that they would get count: ${writers.join(', ')}.`);
  }
  const info = withChildren(
    original.node.find('info') ?? new XmlNode('info'),
    ['log', 'maxdate', 'dependencies', 'slaveservers', 'clusterschemas'],
    [],
  );
  const root = new XmlNode('transformation', '', [
    withTags(info, { name: original.name, shared_objects_file: emptySharedFile }),
    ...(await connectionNodes(running, surveyed, notes)),
    element('order', { hop: hops }),
    ...steps,
    new XmlNode('step_error_handling', '', handlers),
  ]);
  const logVariables = [...surveyed.run.variables].filter(([name]) => LOG_VARIABLE.test(name));
  const unlogged = withParameters(root, new Map(logVariables.map(([name]) => [name, ''])));
  return { definition: readDefinition(unlogged, original.origin, 'transformation'), absent, notes };
}
