/**
 * For entries that work through many files and go on after a failure as far as their success
 * condition allows.
 */
import { choice, group, integer, type Option } from '../model/options';
import { breathe } from '../run/pause';
import type { Entry } from './entry';

const CONDITIONS = [
  'success_if_no_errors',
  'success_when_at_least',
  'success_if_errors_less',
  'success_if_error_files_less',
] as const;

export interface SuccessCondition {
  readonly kind: (typeof CONDITIONS)[number];
  readonly limit: number;
}

export function successOptions(limitTag: string): Option<SuccessCondition> {
  return group('.', {
    kind: choice('success_condition', CONDITIONS, { lenient: true }),
    limit: integer(limitTag, 10, { storedAs: 'text' }),
  });
}

export class Attempts {
  successes = 0;
  errors = 0;
  private gaveUp = false;

  /** Without a condition, all is tried and nothing may fail. */
  constructor(
    private readonly entry: Entry,
    private readonly condition?: SuccessCondition,
  ) {}

  get succeeded(): boolean {
    const { kind, limit = 0 } = this.condition ?? {};
    if (kind === 'success_when_at_least') {
      return this.successes >= limit;
    }
    if (kind === 'success_if_error_files_less') {
      return this.errors < limit;
    }
    return this.errors <= (kind === 'success_if_errors_less' && !this.gaveUp ? limit : 0);
  }

  private get isBroken(): boolean {
    if (!this.condition || this.errors === 0 || this.condition.kind === 'success_when_at_least') {
      return false;
    }
    return this.condition.kind === 'success_if_no_errors' || this.errors >= this.condition.limit;
  }

  /** What `work` throws is logged and counted as an error. */
  async each<T>(items: Iterable<T>, work: (item: T) => Promise<void>): Promise<void> {
    for (const item of items) {
      this.entry.signal.throwIfAborted();
      if ((this.gaveUp = this.isBroken)) {
        return;
      }
      try {
        await work(item);
      } catch (error) {
        this.entry.signal.throwIfAborted();
        this.errors++;
        this.entry.report(error);
      }
      await breathe();
    }
  }
}
