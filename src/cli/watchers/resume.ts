import fs from 'node:fs';
import path from 'node:path';
import { defineGuard } from '../../core/guards';
import { JobRun } from '../../core/job/job-run';
import { maskSecrets } from '../../core/log/secrets';
import type { Run } from '../../core/run/run';
import { Variables } from '../../core/variables/variables';
import { EXIT, ExitError } from '../exit-codes';
import { readState, type SavedState, writeState } from '../resume/state-file';
import { Trail } from '../resume/trail';
import type { Hooks, WatchContext } from '../tool';

const otherParameter = defineGuard<{ name: string; value: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ name, value }) =>
    `the run that is resumed began with ${name}=${value}, so its finished entries would not run ` +
    'for the new value; finish it without that parameter, or delete the state file',
});

function stateFor(file: string, jobName: string): SavedState | undefined {
  try {
    const state = readState(file);
    if (state && state.job.name !== jobName) {
      throw new Error(
        `${file} holds the state of the job "${state.job.name}", not of "${jobName}"`,
      );
    }
    return state;
  } catch (error) {
    throw ExitError.from(error, EXIT.notLoaded);
  }
}

/** The run goes on with the parameters that it began with, unless they are given anew. */
function restoreParameters(
  run: Run,
  saved: SavedState['parameters'],
  given: ReadonlyMap<string, string>,
): void {
  for (const [name, value] of Object.entries(saved)) {
    if (!run.parameters.has(name) || run.parameters.get(name) === value) {
      continue;
    }
    if (given.has(name)) {
      otherParameter.trip({ name, value });
    } else {
      for (const values of [run.parameters, run.variables]) {
        values.set(name, value);
      }
    }
  }
}

export default async function resume({ line, log, load }: WatchContext): Promise<Hooks> {
  const file = path.resolve(new Variables().expand(line.value('resume')));
  const state = stateFor(file, (await load()).name);
  const trails = new WeakMap<Run, Trail>();
  let save: (() => void) | undefined;
  fs.mkdirSync(path.dirname(file), { recursive: true });

  function followRoot(run: JobRun): Trail {
    restoreParameters(run, state?.parameters ?? {}, line.pairs('param'));
    const parameters = Object.fromEntries(
      [...run.parameters].filter(([, value]) => maskSecrets(value) === value),
    );
    const trail = new Trail(run, () => save?.(), state?.job);
    if (!state) {
      trail.firsts.push(...(run.itinerary?.firsts ?? []));
    }
    save = () => writeState(file, { parameters, job: trail.save() });
    return trail;
  }

  return {
    onRun(run) {
      if (!(run instanceof JobRun)) {
        return;
      }
      const trail = run.parent ? trails.get(run.parent)?.follow(run) : followRoot(run);
      if (trail) {
        trails.set(run, (run.itinerary = trail));
      }
    },
    after({ success, root }) {
      if (success) {
        return fs.rmSync(file, { force: true });
      }
      if (!(root instanceof JobRun && root.started)) {
        return;
      }
      save?.();
      log.minimal(`To go on from the entry that failed, run again with -resume=${file}`);
    },
  };
}
