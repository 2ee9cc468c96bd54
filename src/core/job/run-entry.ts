import { RecentLines } from '../log/recent-lines';
import { readOptions } from '../model/options';
import { breathe } from '../run/pause';
import type { Result } from '../run/result';
import { Entry, type EntryType } from './entry';
import type { JobRun } from './job-run';
import type { Place } from './journal';

/** Runs one entry on a copy of the result before it. What it throws is its failure. */
export async function runEntry(job: JobRun, type: EntryType, place: Place): Promise<Result> {
  const { entry: definition, previous, nr } = place;
  const result = previous.copy();
  result.entryNr = nr;
  result.isRefused = false;
  result.decidedBy = undefined;
  result.isFaulty &&= result.errors > 0;
  const entry = new Entry(job, definition, result);
  const log = new RecentLines(entry.log);
  const startedAt = Date.now();
  let failed = false;
  const fail = (error: unknown): void => {
    failed = true;
    if (job.signal.aborted) {
      result.errors++;
    } else {
      entry.report(error);
    }
  };
  job.active.add(entry);
  job.track.add({ kind: 'start', entry: definition, hop: place.hop });
  try {
    const answer = await type.run({
      options: readOptions(type.options, definition.node, entry.variables),
      entry,
      result,
    });
    result.success = answer ?? result.success;
  } catch (error) {
    fail(error);
  }
  await entry.close(!failed && !job.signal.aborted, fail);
  job.active.delete(entry);
  result.success &&= !failed && !result.isRefused;
  result.log = log;
  job.track.ended(definition, result);
  for (const listener of job.afterEntry) {
    await listener({ definition, log: entry.log, startedAt, endedAt: Date.now(), result });
  }
  await breathe();
  return result;
}
