/** Writes seeded random transformations, with their data, for `pan -compare`. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Draft } from './draft.mjs';
import { DATABASE_SOURCES, SOURCES } from './sources.mjs';
import { DATABASE_STEPS, STEPS } from './steps.mjs';

const USAGE = 'generate.mjs FOLDER [--seed=TEXT] [--count=N] [--postgres=URL]';

function connectionTo(address) {
  const url = new URL(address);
  return {
    name: 'db',
    type: 'POSTGRESQL',
    access: 'Native',
    server: url.hostname,
    port: url.port || 5432,
    database: url.pathname.slice(1),
    username: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
  };
}

function generate(name, connection) {
  const draft = new Draft(name);
  const attribute = ['SUPPORTS_BOOLEAN_DATA_TYPE', 'SUPPORTS_TIMESTAMP_DATA_TYPE'].map((code) => ({
    code,
    attribute: draft.chance(),
  }));
  draft.connection = connection && { ...connection, attributes: { attribute } };
  draft.pick(connection ? [...SOURCES, ...DATABASE_SOURCES] : SOURCES)(draft);
  const length = 2 + draft.below(3);
  while (draft.steps.length < length) {
    draft.pick(connection ? [...STEPS, ...DATABASE_STEPS] : STEPS)(draft);
  }
  return draft;
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: '1' },
    count: { type: 'string', default: '100' },
    postgres: { type: 'string' },
  },
});
if (positionals.length !== 1 || !/^\d+$/.test(values.count)) {
  console.error(`Usage: ${USAGE}`);
  process.exit(2);
}
const [folder] = positionals;
const connection = values.postgres && connectionTo(values.postgres);
mkdirSync(folder, { recursive: true });
for (let number = 0; number < Number(values.count); number++) {
  const draft = generate(`t${values.seed}-${number}`, connection);
  for (const [name, content] of [...draft.files, [`${draft.name}.ktr`, draft.toXml()]]) {
    writeFileSync(join(folder, name), content);
  }
}
