import { TransformationRun } from '../../core/engine/transformation-run';
import type { Hooks } from '../tool';

export default function metrics(): Hooks {
  return {
    onRun(run) {
      if (!(run instanceof TransformationRun)) {
        return;
      }
      run.onClose(() => {
        for (const { log, task, startedAt = 0, endedAt = 0 } of run.steps) {
          if (startedAt) {
            log.minimal(
              `Ran for ${endedAt - startedAt} ms, ` +
                `and was at work for ${Math.round(task.busyMillis)} ms`,
            );
          }
        }
      });
    },
  };
}
