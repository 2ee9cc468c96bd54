import { maskSecrets } from '../core/log/secrets';
import { XmlNode } from '../core/model/xml';

export interface TestCase {
  readonly suite: string;
  readonly name: string;
  readonly millis?: number;
  /** Its first line is the message. */
  readonly problem?: { readonly kind: 'failure' | 'error' | 'skipped'; readonly text: string };
}

/** XML has no way to write these at all. */
const clean = (text: string): string =>
  maskSecrets(text).replace(/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, '\ufffd');

function caseNode({ suite, name, millis = 0, problem }: TestCase): XmlNode {
  const text = clean(problem?.text ?? '');
  const children = problem
    ? [new XmlNode(problem.kind, text, [], { message: text.split('\n')[0] })]
    : [];
  const attributes = { classname: clean(suite), name: clean(name), time: String(millis / 1000) };
  return new XmlNode('testcase', '', children, attributes);
}

/** A JUnit report of one suite, which ends now. */
export function junitXml(
  name: string,
  cases: readonly TestCase[],
  startedAt: number,
  warnings: readonly string[],
): string {
  const counted = (kind: string): string =>
    String(cases.filter(({ problem }) => problem?.kind === kind).length);
  const totals = {
    name: clean(name),
    tests: String(cases.length),
    failures: counted('failure'),
    errors: counted('error'),
    time: String((Date.now() - startedAt) / 1000),
  };
  const heard = warnings.map((warning) => `WARNING: ${clean(warning)}\n`).join('');
  const content = [...cases.map(caseNode), ...(heard ? [new XmlNode('system-err', heard)] : [])];
  const suite = new XmlNode('testsuite', '', content, {
    ...totals,
    timestamp: new Date(startedAt).toISOString().slice(0, 19),
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XmlNode('testsuites', '', [suite], totals)}`;
}
