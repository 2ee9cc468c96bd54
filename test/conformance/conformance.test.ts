import { beforeAll, expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { FURTHER, isInstalled } from '../support/further-servers';
import { hasCommand, needs } from '../support/needs';
import { hasNode24, NODE_24, withNode24 } from '../support/node24';
import { ROOT } from '../support/sandbox';
import { type Case, casesIn, expectedOf, readsText, runCase } from './case';
import { answers } from './databases';

/** CONFORMANCE_PUBLIC names a folder of further cases, which are not part of the project. */
const further = process.env.CONFORMANCE_PUBLIC;
const cases = [
  ...casesIn(path.join(ROOT, 'fixtures/conformance')),
  ...(further ? casesIn(further, 'public/') : []),
];

function listed(file: string): string[] {
  const lines = fs.readFileSync(path.join(import.meta.dirname, file), 'utf8').split('\n');
  return lines.map((line) => line.replace(/#.*/, '').trim()).filter(Boolean);
}
const notPassing = listed('not-passing.txt');
const changedByDefaults = listed('changed-by-defaults.txt');
const changedByServer = listed('changed-by-server.txt');

const absentCommands = ['bash', 'python3', 'psql', 'mariadb', 'zip', 'unzip', 'gzip', 'gpg'].filter(
  (name) => !hasCommand(name),
);
const servers = {
  postgres: await answers('postgres'),
  mysql: await answers('mysql'),
  sqlite: true,
};

function lacks({ db, server, script }: Case): string | undefined {
  if (server && !isInstalled(server)) {
    return server;
  }
  if (db && server !== 'mysql8' && !servers[db]) {
    return `a ${db} server`;
  }
  return absentCommands.find(
    (name) => name === 'bash' || new RegExp(`(^|[\\s(|;])${name} `).test(script),
  );
}

function register(one: Case, name: string, body: () => Promise<void>): void {
  const missing = lacks(one);
  if (notPassing.includes(one.name)) {
    test.todo(name);
  } else if (missing) {
    needs(missing, false)(name, () => undefined);
  } else {
    test.concurrent(name, body);
  }
}

function holds(one: Case, name: string, settings: Record<string, string> = {}): void {
  register(one, name, async () => {
    const wanted = expectedOf(one);
    const { exit, files, counters, log } = await runCase(one, settings);
    expect({ exit, log: exit === wanted.exit ? '' : log }).toEqual({ exit: wanted.exit, log: '' });
    expect(files).toEqual(wanted.files);
    if (wanted.counters) {
      expect(counters).toEqual(wanted.counters);
    }
  });
}

function differs(one: Case, name = `${one.name} is changed by the defaults`): void {
  register(one, name, async () => {
    const wanted = expectedOf(one);
    const { exit, files, counters } = await runCase(one);
    expect([exit, files, wanted.counters && counters]).not.toEqual([
      wanted.exit,
      wanted.files,
      wanted.counters,
    ]);
  });
}

const inKettlesWay = (one: Case): Case => ({ ...one, env: { ...one.env, PAN_ALLOW: 'all' } });
const isChanged = ({ name }: Case): boolean => changedByDefaults.includes(name);

const onNode24 = (one: Case): Case => ({
  ...one,
  script: `PATH='${path.dirname(NODE_24)}':$PATH\n${one.script}`,
});
const node24 = (...args: string[]) => execFileSync(NODE_24, args, { cwd: ROOT, encoding: 'utf8' });

beforeAll(() => void (hasNode24 && node24('scripts/code-cache.mjs')));

// Each pass goes through all cases. Two runs of one case must not overlap, since a case can set up
// what belongs to a whole server, such as a user.
for (const one of cases) {
  if (isChanged(one)) {
    differs(one);
  } else {
    holds(one, one.name);
  }
}

// This pass is also the one on Node 24, as a pass of its own would take as long again.
for (const one of cases) {
  // The first two of these areas hold what only we do, and no guard concerns the third.
  const hasKettlesWay = !/^(defaults|operations|servers)\//.test(one.name);
  const way = hasKettlesWay ? inKettlesWay(one) : one;
  const name = hasKettlesWay ? `${one.name}, with -allow=all` : one.name;
  if (hasNode24) {
    holds(onNode24(way), `${name}, on Node 24`);
  } else if (hasKettlesWay) {
    holds(way, name);
  }
}

for (const one of cases.filter(({ name }) => !name.startsWith('operations/')).filter(readsText)) {
  holds(isChanged(one) ? inKettlesWay(one) : one, `${one.name}, on threads`, {
    PAN_BYTES_PER_THREAD: '16',
  });
}

for (const one of cases.filter(({ db, server }) => db && !server)) {
  const server = FURTHER[one.db ?? ''];
  const there = { ...(isChanged(one) ? inKettlesWay(one) : one), server };
  if (changedByServer.includes(`${server} ${one.name}`)) {
    differs(there, `${one.name} is changed, on ${server}`);
  } else if (server) {
    holds(there, `${one.name}, on ${server}`);
  }
}

withNode24('on Node 24, the code cache is used', () => {
  const said = node24('-p', 'process.version + require("./bin/launch.js").isCached');
  expect(said).toMatch(/^v24\..*true$/m);
});

if (!further) {
  test.skip('the further cases (needs CONFORMANCE_PUBLIC)', () => undefined);
}

test('the lists name only cases that exist', () => {
  const names = cases.map(({ name }) => name);
  const isLookedFor = (name: string) => further !== undefined || !name.startsWith('public/');
  const onServers = changedByServer.map((line) => line.split(' ')[1]);
  const lost = [...notPassing, ...changedByDefaults, ...onServers].filter(
    (name) => isLookedFor(name) && !names.includes(name),
  );
  expect(lost).toEqual([]);
});
