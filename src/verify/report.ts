/** What every comparison gives. */
import { messageOf } from '../core/errors';
import { maskSecrets } from '../core/log/secrets';
import type { Comparison } from './rows/compare-rows';

/** `skipped` is for what was never meant to be compared, such as a mapping in a folder. */
export type Status = 'equal' | 'different' | 'not compared' | 'skipped';

/** A step, a sheet or a table. */
export interface PartReport {
  readonly name: string;
  readonly status: Status;
  /** Why it was not compared, or how it differs other than in its rows. */
  readonly reason?: string;
  readonly comparison?: Comparison;
  /** The fields that were not compared. */
  readonly leftOut?: readonly string[];
}

/** A transformation, a test, a file or a table. */
export interface Report {
  readonly name: string;
  /** `equal` only if all its parts are. */
  readonly status: Status;
  readonly reason?: string;
  /** The name of the first part that differs. */
  readonly firstDifference?: string;
  readonly parts: readonly PartReport[];
  readonly notes: readonly string[];
}

export function statusOf(all: readonly { readonly status: Status }[]): Status {
  const has = (wanted: Status): boolean => all.some(({ status }) => status === wanted);
  if (has('different')) {
    return 'different';
  }
  return has('not compared') || !has('equal') ? 'not compared' : 'equal';
}

export function partOf(name: string, comparison: Comparison): PartReport {
  return { name, status: comparison.equal ? 'equal' : 'different', comparison };
}

export function reportOf(
  name: string,
  parts: readonly PartReport[],
  notes: readonly string[] = [],
): Report {
  return {
    name,
    status: statusOf(parts),
    firstDifference: parts.find(({ status }) => status === 'different')?.name,
    parts: parts.map((part) => ({ ...part, reason: part.reason && maskSecrets(part.reason) })),
    notes: notes.map(maskSecrets),
  };
}

/** For a whole that has no parts to show. `why` is a text or an error. */
export function bareReport(name: string, status: Status, why: unknown): Report {
  return { name, status, reason: maskSecrets(messageOf(why)), parts: [], notes: [] };
}
