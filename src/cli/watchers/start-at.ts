import { JobRun } from '../../core/job/job-run';
import { Result } from '../../core/run/result';
import { requireNamed } from '../named-step';
import type { Hooks, WatchContext } from '../tool';

export default async function startAt({ line, load }: WatchContext): Promise<Hooks> {
  const definition = await load();
  const entry = requireNamed(
    definition.kind === 'job' ? definition.entries : [],
    line.value('startat'),
    'entry',
    definition,
  );
  const firsts = [{ entry, previous: Object.assign(new Result(), { success: true }), nr: 1 }];
  return {
    onRun(run) {
      if (run instanceof JobRun && !run.parent) {
        run.startsAt = firsts;
      }
    },
  };
}
