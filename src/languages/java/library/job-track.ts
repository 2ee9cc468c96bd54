/** What a job has done so far, as Kettle shows it to scripts. */
import { JobRun } from '../../../core/job/job-run';
import { Track, type TrackEvent } from '../../../core/job/track';
import type { Run } from '../../../core/run/run';
import { addMembers, defineClass, instancesOf } from '../classes';
import { checkIndex, JavaObject, raise } from '../objects';
import { refuse } from '../refusals';
import { JavaList } from './containers';
import { JavaDate } from './dates';
import { channelIdOf } from './log-store';
import { ResultObject } from './runs';

/** As many as Kettle keeps. */
const MOST_RESULTS = 1000;
const REASONS = {
  always: 'Followed unconditional link',
  success: 'Followed link after success',
  failure: 'Followed link after failure',
};

class EntryResult extends JavaObject {
  constructor(readonly event: TrackEvent) {
    super();
  }
}

/** A job's own, or that of one of its events. */
class Tracker extends JavaObject {
  constructor(
    private readonly track: Track,
    readonly event?: TrackEvent,
  ) {
    super();
  }

  /** The job that it is, or that it tells of. */
  get job(): Track {
    const { event } = this;
    if (event?.kind !== 'call') {
      return this.track;
    }
    return event.details instanceof Track
      ? event.details
      : refuse('the tracker of a job that was called more than 25 entries ago');
  }

  get children(): Tracker[] {
    const isJob = !this.event || this.event.kind === 'call';
    return isJob ? this.job.events.map((event) => new Tracker(this.job, event)) : [];
  }
}

function trackOf(run: Run): Track {
  return run instanceof JobRun ? run.track : raise('ClassCastException', 'it is no job');
}

function logIdOf(event: TrackEvent): string | null {
  const { kind, details } = event;
  return kind === 'end' ? channelIdOf(event, details instanceof Track ? undefined : details) : null;
}

function resultOf(event: TrackEvent): ResultObject | null {
  return event.result ? new ResultObject(event.result, logIdOf(event)) : null;
}

defineClass('org.pentaho.di.job.JobEntryResult', {
  is: instancesOf(EntryResult),
  methods: {
    'String getJobEntryName()': ({ event }) => event.entry?.name ?? null,
    'int getJobEntryNr()': ({ event }) => event.entry?.nr ?? 0,
    'Result getResult()': ({ event }) => resultOf(event),
    'String getComment()': ({ event }) =>
      event.kind === 'end' ? 'Job execution finished' : 'Start of job execution',
    'String getReason()': ({ event: { kind, hop } }) =>
      kind === 'end' ? null : (hop && REASONS[hop]) || 'start',
    'Date getLogDate()': ({ event }) => new JavaDate(event.time),
    'String getLogChannelId()': ({ event }) => logIdOf(event),
  },
});

defineClass('org.pentaho.di.core.gui.JobTracker', {
  is: instancesOf(Tracker),
  methods: {
    'int nrJobTrackers()': ({ children }) => children.length,
    'JobTracker getJobTracker(int)': ({ children }, at) =>
      children[checkIndex(at, children.length)],
    'List getJobTrackers()': ({ children }) => new JavaList(children),
    'JobEntryResult getJobEntryResult()': ({ event }) =>
      event && event.kind !== 'call' ? new EntryResult(event) : null,
    'String getJobName()': ({ job }) => job.jobName,
  },
});

addMembers('org.pentaho.di.job.Job', {
  methods: {
    'shares List getJobEntryResults()': (run: Run) =>
      new JavaList(
        trackOf(run)
          .ends.slice(-MOST_RESULTS)
          .map((event) => new EntryResult(event)),
      ),
    'shares JobTracker getJobTracker()': (run: Run) => new Tracker(trackOf(run)),
  },
});
