import {
  answers,
  createDatabase,
  type DatabaseKind,
  type ScratchDatabase,
} from '../conformance/databases';
import type { Tags } from './definitions';
import { needs } from './needs';
import { Sandbox } from './sandbox';

const TYPES = { sqlite: 'SQLITE', postgres: 'POSTGRESQL', mysql: 'MYSQL' };
const KINDS = Object.keys(TYPES) as DatabaseKind[];
const present = await Promise.all(KINDS.map(answers));

export interface Site {
  readonly kind: DatabaseKind;
  readonly box: Sandbox;
  /** The `<connection>` named db. */
  readonly connection: Tags;
  readonly sql: ScratchDatabase['sql'];
}

/** A test that runs once for each kind of database, with an empty one. */
export function onEachDatabase(
  name: string,
  body: (site: Site) => Promise<void>,
  kinds = KINDS,
): void {
  for (const kind of kinds) {
    needs(kind, present[KINDS.indexOf(kind)])(`${name} (${kind})`, async () => {
      const box = new Sandbox();
      const { properties, sql, drop } = await createDatabase(kind, box.dir);
      const { DB_HOST: server, DB_PORT: port, DB_NAME: database, DB_USER: username } = properties;
      const connection = { name: 'db', type: TYPES[kind], server, port, database, username };
      await body({ kind, box, connection, sql }).finally(drop);
    });
  }
}

export function jsonLines({ stdout }: { stdout: string }): any[] {
  return stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}
