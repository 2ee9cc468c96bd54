import { maskSecrets } from '../../core/log/secrets';
import { XmlNode } from '../../core/model/xml';
import { reportFile } from '../report-file';
import type { Hooks, Outcome, WatchContext } from '../tool';
import { type Part, RunStatistics } from '../../core/run/statistics';

/** XML has no way to write these at all. */
const clean = (text: string): string =>
  maskSecrets(text).replace(/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, '\ufffd');

function testCase(
  suite: string,
  name: string,
  millis: number,
  failures: readonly string[],
): XmlNode {
  const failure = new XmlNode('failure', clean(failures.join('\n')), [], {
    message: clean(failures[0] ?? '').split('\n')[0],
  });
  const attributes = { classname: clean(suite), name: clean(name), time: String(millis / 1000) };
  return new XmlNode('testcase', '', failures.length > 0 ? [failure] : [], attributes);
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
      const failed = (): number => cases.filter(({ children }) => children.length > 0).length;
      if (!success && failed() === 0) {
        cases.push(testCase(name, 'run', millis, [...errors, `exit code ${exitCode}`]));
      }
      const totals = {
        name: clean(name),
        tests: String(cases.length),
        failures: String(failed()),
        errors: '0',
        time: String(millis / 1000),
      };
      const heard = warnings.map((warning) => `WARNING: ${clean(warning)}\n`).join('');
      const content = heard ? [...cases, new XmlNode('system-err', heard)] : cases;
      const suite = new XmlNode('testsuite', '', content, {
        ...totals,
        timestamp: new Date(startedAt).toISOString().slice(0, 19),
      });
      return write(
        `<?xml version="1.0" encoding="UTF-8"?>\n${new XmlNode('testsuites', '', [suite], totals)}`,
      );
    },
  };
}
