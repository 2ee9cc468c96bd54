/** A jar of the user's own, and steps whose code uses it. */
import { afterAll, beforeAll, expect } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { Jvm } from '../../src/jvm/jvm';
import { grid, step, type Tags } from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { ROOT, Sandbox } from '../support/sandbox';
import { HEAD, java, script } from '../support/scripts';
import { rowsOf } from '../support/steps';

const hasJdk = hasCommand('javac');
export const test = needs('a JDK', hasJdk);
export const home = new Sandbox({ 'lib/.keep': '' });
export const withJar = (more = {}) =>
  new Sandbox({}, { PAN_JAVA_CLASSPATH: home.path('lib'), ...more });
export const input = grid('in', { s: 'String', n: 'Integer' }, [['abc', '9007199254740993']]);

beforeAll(() => {
  if (hasJdk) {
    const folder = path.join(ROOT, 'test/jvm/own-jar/com/acme');
    const sources = fs.readdirSync(folder).map((name) => path.join(folder, name));
    execFileSync('javac', ['-d', home.path('classes'), ...sources]);
    execFileSync('jar', ['cf', home.path('lib/acme.jar'), '-C', home.path('classes'), '.']);
  }
});
afterAll(() => Jvm.stopAll());

export const inScript = (code: string): Tags =>
  script(`var Tools = com.acme.Tools; var out = ''; ${code}`, { out: 'String' });
export const inExpression = (code: string): Tags =>
  step('java', 'Janino', {
    formula: { field_name: 'out', formula_string: code, value_type: 'String' },
  });
export const inClass = (code: string): Tags =>
  java(`import com.acme.*; import java.io.*; import java.util.*; import java.util.zip.*;
    ${HEAD} {
      if (getRow() == null) return false;
      String out = ""; ${code}
      putRow(data.outputRowMeta, new Object[] { out });
      return true;
    }`);

export function gives(build: (code: string) => Tags, cases: [string, string, string][]): void {
  for (const [name, code, expected] of cases) {
    test(name, async () => {
      expect((await rowsOf([input, build(code)], undefined, withJar()))[0].out).toBe(expected);
    });
  }
}
