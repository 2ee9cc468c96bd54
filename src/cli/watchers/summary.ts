import type { Run } from '../../core/run/run';
import { toJson } from '../display';
import { fileToWrite, reportFile } from '../report-file';
import type { Hooks, Outcome, WatchContext } from '../tool';
import { RunStatistics } from '../../core/run/statistics';
import { EXIT } from '../exit-codes';
import { statusOf } from '../watchdog/orders';

export default async function summary({
  tool,
  line,
  session,
  warnings,
  stopper,
}: WatchContext): Promise<Hooks> {
  const write = await reportFile(line.value('summary'));
  const statistics = new RunStatistics();
  const startedAt = Date.now();
  function reportOf({ exitCode, success, errors, root }: Outcome): object {
    const endedAt = Date.now();
    return {
      version: 1,
      kind: tool.kind,
      name: root?.definition.name ?? null,
      file: root?.definition.origin.file?.toString() ?? (line.value('file') || null),
      status: success ? 'success' : statusOf(exitCode),
      exitCode,
      startedAt: new Date(startedAt),
      endedAt: new Date(endedAt),
      seconds: (endedAt - startedAt) / 1000,
      steps: statistics.steps.map(
        ({ file, name, type, copy, executions, counters, errors, millis }) => {
          return {
            file,
            name,
            type,
            copy,
            executions,
            ...counters,
            errors,
            seconds: millis / 1000,
          };
        },
      ),
      entries: statistics.entries.map(
        ({ file, name, type, executions, success, errors, millis }) => {
          return { file, name, type, executions, success, errors, seconds: millis / 1000 };
        },
      ),
      errors,
      warnings,
      allowed: session.allowances.uses,
    };
  }
  const { localPath: path } = await fileToWrite(line.value('summary'));
  function leaveToWatchdog(root?: Run): void {
    if (path) {
      const report = reportOf({ success: false, exitCode: EXIT.failed, errors: [], root });
      stopper.watchdog.tell({ summary: { path, report: toJson(report) } });
    }
  }
  leaveToWatchdog();
  return {
    onRun(run) {
      statistics.onRun(run);
      if (!run.parent) {
        leaveToWatchdog(run);
      }
    },
    after: (outcome) => write(toJson(reportOf(outcome), 2)),
  };
}
