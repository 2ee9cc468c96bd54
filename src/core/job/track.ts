/** What a job has done so far, for the report in a mail and for scripts. */
import type { EntryDefinition } from '../model/definition';
import type { Result } from '../run/result';

/** As many as Kettle's job tracker keeps. */
const MOST_EVENTS = 5000;
/** Logs and the tracks of called jobs are large, so only these many latest events keep theirs. */
const MOST_WITH_DETAILS = 50;

export interface TrackEvent {
  /** `call` stands for a job that an entry has called. */
  readonly kind: 'start' | 'end' | 'call';
  readonly time: number;
  /** None for the start of the job itself, and for a call. */
  readonly entry?: EntryDefinition;
  /** Of a start: the hop that has led there. */
  readonly hop?: 'always' | 'success' | 'failure';
  /** Of an end, without rows and log. */
  readonly result?: Result;
  /** The log of an end, or the track of a call. */
  details?: { readonly text: string } | Track;
}

export class Track {
  readonly events: TrackEvent[] = [{ kind: 'start', time: Date.now() }];

  constructor(readonly jobName: string) {}

  /** The entries that have ended, the latest last. */
  get ends(): (TrackEvent & { readonly entry: EntryDefinition; readonly result: Result })[] {
    return this.events.flatMap((event) => {
      const { entry, result } = event;
      return entry && result ? [Object.assign(event, { entry, result })] : [];
    });
  }

  add(event: Omit<TrackEvent, 'time'>): void {
    const { events } = this;
    if (events.push({ ...event, time: Date.now() }) > MOST_EVENTS) {
      events.shift();
    }
    const old = events.at(-MOST_WITH_DETAILS - 1);
    if (old) {
      old.details = undefined;
    }
  }

  ended(entry: EntryDefinition, given: Result): void {
    const result = Object.assign(given.copy(), { rows: [], log: { text: '' } });
    this.add({ kind: 'end', entry, result, details: given.log });
  }
}
