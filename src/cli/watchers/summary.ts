import { toJson } from '../display';
import { EXIT } from '../exit-codes';
import { reportFile } from '../report-file';
import type { Hooks, WatchContext } from '../tool';
import { RunStatistics } from '../../core/run/statistics';

const STATUS: Readonly<Record<number, string | undefined>> = {
  [EXIT.locked]: 'locked',
  [EXIT.timedOut]: 'timed out',
  [EXIT.interrupted]: 'stopped',
  [EXIT.terminated]: 'stopped',
};

export default async function summary({
  tool,
  line,
  session,
  warnings,
}: WatchContext): Promise<Hooks> {
  const write = await reportFile(line.value('summary'));
  const statistics = new RunStatistics();
  const startedAt = Date.now();
  return {
    onRun: statistics.onRun,
    after({ exitCode, success, errors, root }) {
      const endedAt = Date.now();
      const report = {
        version: 1,
        kind: tool.kind,
        name: root?.definition.name ?? null,
        file: root?.definition.origin.file?.toString() ?? (line.value('file') || null),
        status: success ? 'success' : (STATUS[exitCode] ?? 'failed'),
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
      return write(toJson(report, 2));
    },
  };
}
