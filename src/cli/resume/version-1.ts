import type { SavedResult } from '../../core/run/saved-result';
import {
  type Change,
  FORMAT,
  type JobRecord,
  keyOfCall,
  keyOfNext,
  ROOT,
  type State,
  VERSION,
} from './records';

interface SavedPlace {
  readonly entry: string;
  readonly copy: number;
  readonly nr: number;
  readonly variables: Readonly<Record<string, string | null>>;
  readonly previous: SavedResult;
  readonly inner?: SavedJob;
}

interface SavedJob {
  readonly name: string;
  readonly places: readonly SavedPlace[];
}

export interface Version1 {
  readonly parameters: Readonly<Record<string, string>>;
  readonly job: SavedJob;
}

/** Version 1 has no history, only places to go on from. They become the starts of their jobs. */
export function fromVersion1({ parameters, job: root }: Version1): State {
  const records: JobRecord[] = [];
  const jobs = [{ job: root, depth: 1, inside: undefined as string | undefined }];
  for (const {
    job: { name, places },
    depth,
    inside,
  } of jobs) {
    const key = inside ? keyOfCall(inside, 0) : ROOT;
    if (places.length > 0) {
      records.push({
        type: 'job',
        key,
        name,
        inside,
        // The first place is the one that failed, so it has the latest values.
        changes: places
          .toReversed()
          .flatMap(({ variables }) =>
            Object.entries(variables).map(([variable, value]): Change => [depth, variable, value]),
          ),
        next: places.map(({ entry, copy }) => [entry, copy]),
        previous: places.map(({ nr, previous }) => ({ nr, result: previous })),
      });
    }
    places.forEach(({ inner }, at) => {
      if (inner) {
        jobs.push({ job: inner, depth: depth + 1, inside: keyOfNext(key, at) });
      }
    });
  }
  const header = { format: FORMAT, version: VERSION, job: root.name, parameters };
  return { header: { ...header, arguments: [], waiting: [] }, records };
}
