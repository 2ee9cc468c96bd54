/** What the steps and entries of a run did, for the reports. Repeated executions add up, so a loop takes no memory. */
import { TransformationRun } from '../../core/engine/transformation-run';
import { JobRun } from '../../core/job/job-run';
import { Counters } from '../../core/run/result';
import type { Run } from '../../core/run/run';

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

export class Tally {
  private readonly parts = new Map<string, Part>();

  get steps(): Part[] {
    return [...this.parts.values()].filter(({ copy }) => copy !== undefined);
  }

  get entries(): Part[] {
    return [...this.parts.values()].filter(({ copy }) => copy === undefined);
  }

  readonly onRun = (run: Run): void => {
    if (run instanceof JobRun) {
      run.afterEntry.push(({ definition, startedAt, endedAt, result }) =>
        this.add(run, definition, { millis: endedAt - startedAt, errors: result.errors, success: result.success }),
      );
    } else if (run instanceof TransformationRun) {
      run.onClose(() => {
        for (const { definition, copy, counters, errors, startedAt, endedAt = 0 } of run.steps)
          this.add(run, definition, {
            copy,
            counters,
            errors,
            success: errors === 0,
            millis: startedAt ? endedAt - startedAt : 0,
          });
      });
    }
  };

  private add(
    run: Run,
    { name, type }: Pick<Part, 'name' | 'type'>,
    done: Pick<Part, 'errors' | 'millis' | 'success'> & Partial<Pick<Part, 'copy' | 'counters'>>,
  ): void {
    const { label: file, file: source } = run.definition.origin;
    const key = JSON.stringify([source?.uri ?? file, name, done.copy]);
    const fresh = {
      file,
      name,
      type,
      copy: done.copy,
      counters: new Counters(),
      executions: 0,
      errors: 0,
      millis: 0,
      success: true,
    };
    const part = this.parts.get(key) ?? fresh;
    this.parts.set(key, part);
    part.executions++;
    part.errors += done.errors;
    part.millis += done.millis;
    part.success = done.success;
    if (done.counters) part.counters.add(done.counters);
  }
}
