import { JobRun } from '../../core/job/job-run';
import { Result } from '../../core/run/result';
import { suggest } from '../../core/suggest';
import { EXIT, ExitError } from '../exit-codes';
import type { Hooks, WatchContext } from '../tool';

export default async function startAt({ line, load }: WatchContext): Promise<Hooks> {
  const [wanted, definition] = [line.value('startat'), await load()];
  const entries = definition.kind === 'job' ? definition.entries : [];
  const entry = entries.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (!entry) {
    const names = entries.map(({ name }) => name);
    const likely = suggest(wanted, names);
    const hint = likely ? `did you mean "${likely}"?` : `it has ${names.join(', ')}`;
    throw new ExitError(`-startat: ${definition.origin.label} has no entry "${wanted}"; ${hint}`, EXIT.notLoaded);
  }
  const firsts = [{ entry, previous: Object.assign(new Result(), { success: true }), nr: 1 }];
  return {
    onRun(run) {
      if (run instanceof JobRun && !run.parent) run.itinerary = { firsts };
    },
  };
}
