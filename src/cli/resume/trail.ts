import { KettleError } from '../../core/errors';
import type { Entry } from '../../core/job/entry';
import type { Itinerary, Place } from '../../core/job/itinerary';
import type { JobRun } from '../../core/job/job-run';
import type { Result } from '../../core/run/result';
import { restoreResult, saveResult } from '../../core/run/saved-result';
import type { SavedJob, SavedPlace } from './state-file';

/** A place that the job has reached or will reach. */
interface Stop {
  readonly place: Place;
  variables: SavedPlace['variables'];
  /** The latest failure on the way here, and whether that way has only failed since. */
  readonly failure?: Stop;
  readonly followsFailure?: boolean;
  readonly saved?: SavedPlace;
  entry?: Entry;
  inner?: Trail;
}

/** Follows one run of a job, and can tell at any moment where it would have to go on. */
export class Trail implements Itinerary {
  readonly firsts: Place[] = [];
  private readonly initial: ReadonlyMap<string, string>;
  private readonly open = new Map<Place, Stop>();
  private readonly failed = new Set<Stop>();

  constructor(
    private readonly run: JobRun,
    private readonly onChange: () => void,
    saved?: SavedJob,
  ) {
    this.initial = new Map(run.variables);
    for (const one of saved?.places ?? []) {
      const entry = run.definition.entries.find(
        ({ name, nr }) => name === one.entry && nr === one.copy,
      );
      if (!entry) {
        throw new KettleError(`cannot resume: the entry "${one.entry}" is no longer in the job`);
      }
      const place = { entry, nr: one.nr, previous: restoreResult(one.previous) };
      this.firsts.push(place);
      this.open.set(place, { place, variables: one.variables, saved: one });
    }
  }

  entering(place: Place, entry: Entry): void {
    const stop = this.open.get(place) ?? { place, variables: {} };
    if (stop.saved) {
      this.run.log.minimal(`Resuming at entry [${entry.name}]`);
    }
    for (const [name, value] of Object.entries(stop.saved?.variables ?? {})) {
      for (const { variables } of [this.run, entry]) {
        variables.set(name, value ?? undefined);
      }
    }
    this.open.set(place, Object.assign(stop, { entry, variables: this.changedVariables() }));
    this.onChange();
  }

  left(place: Place, result: Result, next: readonly Place[]): void {
    const stop = this.open.get(place) as Stop;
    this.open.delete(place);
    // An abort, or a failure while a failure is dealt with, is not what has to be tried again.
    const isConsequence = stop.followsFailure || this.run.traits.get(place.entry)?.reportsFailure;
    const failure = result.success
      ? stop.failure
      : ((isConsequence ? stop.failure : undefined) ?? stop);
    if (!result.success && next.length === 0) {
      this.failed.add(failure ?? stop);
    }
    const variables = this.changedVariables();
    for (const to of next) {
      this.open.set(to, { place: to, variables, failure, followsFailure: !result.success });
    }
  }

  /**
   * Follows a job that one of the running entries calls. One that is called for every row starts
   * again as a whole.
   */
  follow(called: JobRun): Trail | undefined {
    const stop = [...this.open.values()].find(({ entry }) => entry?.log === called.log.parent);
    if (!stop || stop.place.entry.node.isYes('exec_per_row')) {
      return undefined;
    }
    const saved = stop.saved?.inner?.name === called.definition.name ? stop.saved.inner : undefined;
    return (stop.inner = new Trail(called, this.onChange, saved));
  }

  save(): SavedJob {
    const pending = [...this.open.values()].map(
      (stop) => (stop.followsFailure && stop.failure) || stop,
    );
    const places = [...new Set([...this.failed, ...pending])].map(
      ({ place, variables, inner, saved }): SavedPlace => {
        const { entry, nr, previous } = place;
        return {
          entry: entry.name,
          copy: entry.nr,
          nr,
          variables,
          previous: saveResult(previous),
          inner: inner?.save() ?? saved?.inner,
        };
      },
    );
    return { name: this.run.definition.name, places };
  }

  private changedVariables(): SavedPlace['variables'] {
    const { variables } = this.run;
    const names = [...new Set([...this.initial, ...variables].map(([name]) => name))];
    const changed = names.filter((name) => variables.get(name) !== this.initial.get(name));
    return Object.fromEntries(changed.map((name) => [name, variables.get(name) ?? null]));
  }
}
