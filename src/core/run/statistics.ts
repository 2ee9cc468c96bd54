/**
 * What the steps and entries of a run did, for the reports. Repeated executions add up, so a loop
 * takes no memory.
 */
import { TransformationRun } from '../engine/transformation-run';
import { JobRun } from '../job/job-run';
import { Counters } from './result';
import type { Run } from './run';

export interface Part {
  /** The label of its transformation or job. */
  readonly file: string;
  readonly name: string;
  readonly type: string;
  /** Of a step. */
  readonly copy: number | undefined;
  readonly counters: Counters;
  executions: number;
  errors: number;
  millis: number;
  /** Of its last execution. An entry that tests something may answer no without any error. */
  success: boolean;
}

export class RunStatistics {
  readonly parts = new Map<string, Part>();

  get steps(): Part[] {
    return [...this.parts.values()].filter(({ copy }) => copy !== undefined);
  }

  get entries(): Part[] {
    return [...this.parts.values()].filter(({ copy }) => copy === undefined);
  }

  readonly onRun = (run: Run): void => {
    statisticsOf(run).add(this);
    if (run instanceof JobRun) {
      run.afterEntry.push(({ definition, startedAt, endedAt, result }) =>
        this.add(run, definition, {
          millis: endedAt - startedAt,
          errors: result.errors,
          success: result.success,
        }),
      );
    } else if (run instanceof TransformationRun) {
      run.onClose(() => {
        for (const { definition, copy, counters, errors, startedAt, endedAt = 0 } of run.steps) {
          this.add(run, definition, {
            copy,
            counters,
            errors,
            success: errors === 0,
            millis: startedAt ? endedAt - startedAt : 0,
          });
        }
      });
    }
  };

  merge(parts: Iterable<readonly [string, Part]>): void {
    for (const [key, more] of parts) {
      const part = this.parts.get(key) ?? {
        ...more,
        counters: new Counters(),
        executions: 0,
        errors: 0,
        millis: 0,
      };
      this.parts.set(key, part);
      part.executions += more.executions;
      part.errors += more.errors;
      part.millis += more.millis;
      part.success = more.success;
      part.counters.add(more.counters);
    }
  }

  private add(
    run: Run,
    { name, type }: Pick<Part, 'name' | 'type'>,
    done: Pick<Part, 'errors' | 'millis' | 'success'> & Partial<Pick<Part, 'copy' | 'counters'>>,
  ): void {
    const { label: file, file: source } = run.definition.origin;
    const { copy, counters = new Counters() } = done;
    const key = JSON.stringify([source?.uri ?? file, name, copy]);
    this.merge([[key, { ...done, file, name, type, copy, counters, executions: 1 }]]);
  }
}

/** The statisticsOf that follow a run, and so want to hear of what it calls on other machines. */
export function statisticsOf(run: Run): Set<RunStatistics> {
  return run.shared('statistics', () => new Set<RunStatistics>());
}
