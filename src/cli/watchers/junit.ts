import { reportFile } from '../report-file';
import type { Hooks, Outcome, WatchContext } from '../tool';
import { type Part, RunStatistics } from '../../core/run/statistics';
import { junitXml, type TestCase } from '../junit-xml';

function testCase(
  suite: string,
  name: string,
  millis: number,
  failures: readonly string[],
): TestCase {
  const problem = { kind: 'failure', text: failures.join('\n') } as const;
  return { suite, name, millis, problem: failures.length > 0 ? problem : undefined };
}

/** The part's own failures, or else all that went wrong. */
function failuresOf({ file, name, copy, errors }: Part, outcome: Outcome): readonly string[] {
  if (errors === 0) {
    return [];
  }
  const place = `${copy === undefined ? 'entry' : 'step'} "${name}"`;
  const own = (outcome.root?.failures ?? []).filter(
    (failure) => failure.file === file && failure.place === place,
  );
  if (own.length > 0) {
    return own.map(({ message }) => message);
  }
  return outcome.errors.length > 0 ? outcome.errors : ['failed'];
}

/**
 * One test for each step or entry. The report fails exactly if the run does, so errors that a job
 * recovered from do not count.
 */
export default async function junit({ line, warnings }: WatchContext): Promise<Hooks> {
  const write = await reportFile(line.value('junit'));
  const statistics = new RunStatistics();
  const startedAt = Date.now();
  return {
    onRun: statistics.onRun,
    after(outcome) {
      const { exitCode, success, errors, root } = outcome;
      const name = root?.definition.name ?? line.value('file');
      const millis = Date.now() - startedAt;
      const cases = [...statistics.entries, ...statistics.steps].map((part) =>
        testCase(
          part.file,
          part.copy ? `${part.name}.${part.copy}` : part.name,
          part.millis,
          success ? [] : failuresOf(part, outcome),
        ),
      );
      if (!success && !cases.some(({ problem }) => problem)) {
        cases.push(testCase(name, 'run', millis, [...errors, `exit code ${exitCode}`]));
      }
      return write(junitXml(name, cases, startedAt, warnings));
    },
  };
}
