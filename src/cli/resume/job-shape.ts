/** What resuming needs to know of a job's definition. */
import { DefinitionError } from '../../core/errors';
import type { JobRun } from '../../core/job/job-run';
import type { EntryDefinition } from '../../core/model/definition';
import { digestOf, type EntryName, type EntryRecord } from './records';

/** Spoon changes these when an entry is only moved or described. */
const LOOKS = new Set(['xloc', 'yloc', 'draw', 'description', 'attributes', 'attributes_kjc']);

const digests = new WeakMap<EntryDefinition, string>();

export const nameOf = ({ name, nr }: EntryDefinition): EntryName => [name, nr];

export function settingsDigest(entry: EntryDefinition): string {
  const settings = entry.node.children.filter(({ name }) => !LOOKS.has(name));
  const digest = digests.get(entry) ?? digestOf(settings.map(String));
  digests.set(entry, digest);
  return digest;
}

function cannotResume(name: string, change: string): DefinitionError {
  return new DefinitionError(
    `cannot resume: the entry "${name}" ${change}; undo that, or delete the state file and ` +
      'choose where to begin with -startat',
  );
}

export function entryNamed({ definition }: JobRun, [name, copy]: EntryName): EntryDefinition {
  const entry = definition.entries.find((one) => one.name === name && one.nr === copy);
  if (!entry) {
    throw cannotResume(name, 'is no longer in the job');
  }
  return entry;
}

/** The rest of a job may be mended before it is resumed, but not what has finished. */
export function requireUnchanged(run: JobRun, record: EntryRecord): void {
  const entry = entryNamed(run, record.entry);
  if (settingsDigest(entry) !== record.digest) {
    throw cannotResume(entry.name, 'has finished, and has been changed since');
  }
  const next = run.hopsAfter(entry, record.result.success).map(({ to }) => nameOf(to));
  if (!record.result.isRefused && JSON.stringify(next) !== JSON.stringify(record.next)) {
    throw cannotResume(entry.name, 'has finished, and its hops have been changed since');
  }
}

/** Gives a test of whether a job can still succeed after an entry's answer. */
export function hopeIn(run: JobRun): (entry: EntryDefinition, success: boolean) => boolean {
  const doomed = new Set([...run.reachable].filter((one) => run.traits.get(one)?.reportsFailure));
  function hasHope(entry: EntryDefinition, success: boolean): boolean {
    const hops = run.hopsAfter(entry, success);
    const endsWell = hops.length > 0 ? hops.every(({ to }) => !doomed.has(to)) : success;
    return endsWell && !doomed.has(entry);
  }
  for (let known = 0; known < doomed.size;) {
    known = doomed.size;
    for (const entry of run.reachable) {
      if (!hasHope(entry, true) && !hasHope(entry, false)) {
        doomed.add(entry);
      }
    }
  }
  return hasHope;
}
