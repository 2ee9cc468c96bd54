import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { hasCommand, needs } from '../support/needs';
import { ROOT } from '../support/sandbox';
import { type Case, casesIn, expectedOf, readsText, runCase } from './case';
import { answers } from './databases';

/** CONFORMANCE_PUBLIC names a folder of further cases, which are not part of the project. */
const further = process.env.CONFORMANCE_PUBLIC;
const cases = [
  ...casesIn(path.join(ROOT, 'fixtures/conformance')),
  ...(further ? casesIn(further, 'public/') : []),
];
const notPassing = fs
  .readFileSync(path.join(import.meta.dirname, 'not-passing.txt'), 'utf8')
  .split('\n')
  .map((line) => line.replace(/#.*/, '').trim());

const absentCommands = ['bash', 'python3', 'psql', 'mariadb', 'zip', 'unzip', 'gzip'].filter(
  (name) => !hasCommand(name),
);
const servers = {
  postgres: await answers('postgres'),
  mysql: await answers('mysql'),
  sqlite: true,
};

function lacks({ db, script }: Case): string | undefined {
  if (db && !servers[db]) {
    return `a ${db} server`;
  }
  return absentCommands.find(
    (name) => name === 'bash' || new RegExp(`(^|[\\s(|;])${name} `).test(script),
  );
}

function holds(one: Case, name: string, settings: Record<string, string> = {}): void {
  const missing = lacks(one);
  if (notPassing.includes(one.name)) {
    test.todo(name);
  } else if (missing) {
    needs(missing, false)(name, () => undefined);
  } else {
    test.concurrent(name, async () => {
      const wanted = expectedOf(one);
      const { exit, files, counters, log } = await runCase(one, settings);
      expect({ exit, log: exit === wanted.exit ? '' : log }).toEqual({
        exit: wanted.exit,
        log: '',
      });
      expect(files).toEqual(wanted.files);
      if (wanted.counters) {
        expect(counters).toEqual(wanted.counters);
      }
    });
  }
}

if (!further) {
  test.skip('the further cases (needs CONFORMANCE_PUBLIC)', () => undefined);
}

for (const one of cases) {
  holds(one, one.name);
  if (readsText(one)) {
    holds(one, `${one.name}, on threads`, { PAN_BYTES_PER_THREAD: '16' });
  }
}
