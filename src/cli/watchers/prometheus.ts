/** Metrics for the text-file collector of Prometheus' node exporter. */
import { maskSecrets } from '../../core/log/secrets';
import { RunStatistics } from '../../core/run/statistics';
import { EXIT } from '../exit-codes';
import { fileToWrite } from '../report-file';
import type { Hooks, WatchContext } from '../tool';

type Labels = Readonly<Record<string, string>>;
type Sample = readonly [labels: Labels, value: number];

const LAST_SUCCESS = 'pan_run_last_success_timestamp_seconds';

function labelText(labels: Labels): string {
  const pairs = Object.entries(labels).map(([name, value]) => {
    const escaped = maskSecrets(value).replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
    return `${name}="${escaped}"`;
  });
  return `{${pairs.join(',')}}`;
}

/** Samples with the same labels, as of a step's copies, are added up. */
function gauge(name: string, help: string, samples: readonly Sample[]): string {
  const sums = new Map<string, number>();
  for (const [labels, value] of samples) {
    const key = labelText(labels);
    sums.set(key, (sums.get(key) ?? 0) + value);
  }
  const lines = [...sums].map(([labels, sum]) => `${name}${labels} ${sum}\n`);
  return lines.length > 0 ? `# HELP ${name} ${help}\n# TYPE ${name} gauge\n${lines.join('')}` : '';
}

export default async function prometheus({ line, warnings }: WatchContext): Promise<Hooks> {
  const file = await fileToWrite(line.value('prometheus'));
  const statistics = new RunStatistics();
  const startedAt = Date.now();

  async function lastSuccess(): Promise<number | undefined> {
    const before = (await file.exists()) ? String(await file.readAll()) : '';
    const found = new RegExp(`^${LAST_SUCCESS}\\{.*\\} (\\S+)$`, 'm').exec(before);
    return found ? Number(found[1]) : undefined;
  }

  return {
    onRun: statistics.onRun,
    async after({ success, exitCode, root }) {
      // The file is that of the run which holds the lock.
      if (exitCode === EXIT.locked) {
        return;
      }
      const now = Date.now() / 1000;
      const run = {
        run:
          root?.definition.name ?? (line.value('file') || line.value('job') || line.value('trans')),
      };
      const ofRun = (name: string, help: string, value: number | undefined): string =>
        gauge(name, help, value === undefined ? [] : [[run, value]]);
      const { steps, entries } = statistics;
      const rows = steps.flatMap(({ file, name: step, counters }) =>
        Object.entries(counters).map(([kind, value]): Sample => [
          { ...run, file, step, kind },
          value as number,
        ]),
      );
      const ofEntries = (valueOf: (entry: (typeof entries)[number]) => number): Sample[] =>
        entries.map((one) => [{ ...run, file: one.file, entry: one.name }, valueOf(one)]);
      const text = [
        ofRun('pan_run_success', 'Whether the latest run succeeded.', Number(success)),
        ofRun('pan_run_exit_code', 'Its exit code.', exitCode),
        ofRun('pan_run_duration_seconds', 'How long it took.', (Date.now() - startedAt) / 1000),
        ofRun('pan_run_warnings', 'How many warnings it drew.', warnings.length),
        ofRun('pan_run_end_timestamp_seconds', 'When it ended.', now),
        ofRun(LAST_SUCCESS, 'When a run last succeeded.', success ? now : await lastSuccess()),
        gauge('pan_step_rows', 'The counters of each step.', rows),
        gauge(
          'pan_entry_duration_seconds',
          'How long each entry took.',
          ofEntries(({ millis }) => millis / 1000),
        ),
        gauge(
          'pan_entry_errors',
          'The errors of each entry.',
          ofEntries(({ errors }) => errors),
        ),
      ];
      await file.writeWhole(Buffer.from(text.join('')));
    },
  };
}
