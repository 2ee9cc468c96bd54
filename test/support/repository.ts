import Sqlite from 'libsql';
import fs from 'node:fs';
import { configure, openRepository, type Repository } from '../../src';
import { xml } from './definitions';
import { type Outcome, ROOT, Sandbox } from './sandbox';

type Cell = string | number | null;

export const LOGIN = ['-rep=main', '-user=admin', '-pass=admin'];

/** A grid with the String field `s`, for `runSteps`. */
export const storedTexts = (...texts: string[]): [string, Record<string, Cell | Cell[]>] => [
  'DataGrid',
  { field_name: 's', field_type: 'String', nr_lines: texts.length, item_0: texts },
];

/**
 * A database repository in SQLite, with the tables that Kettle 9.3 created for a conformance case.
 * Its name is `main`.
 */
export class ScratchRepository {
  readonly sandbox: Sandbox;
  readonly database: Sqlite.Database;
  private serial = 0;

  constructor(files: Record<string, string> = {}) {
    const repositories = {
      connection: { name: 'store', type: 'SQLITE', database: '${DIR}/store.db' },
      repository: { id: 'KettleDatabaseRepository', name: 'main', connection: 'store' },
    };
    this.sandbox = new Sandbox({ '.kettle/repositories.xml': xml({ repositories }), ...files });
    this.database = new Sqlite(this.sandbox.path('store.db'));
    const setup = fs.readFileSync(
      `${ROOT}/fixtures/conformance/repository/database-mapping/setup.sql`,
      'utf8',
    );
    const tables = setup.match(/CREATE TABLE r_[^;]+;/gi)!.join('\n');
    this.database.exec(
      `pragma synchronous = off; pragma journal_mode = memory; ${tables.replace(/NOT NULL/gi, '')}`,
    );
    this.add('user', {
      login: 'admin',
      password: '2be98afc86aa7f2e4cb79ce71da9fa6d4',
      enabled: 'Y',
    });
  }

  /** Inserts into `r_<table>`, and gives the new `id_<table>`. */
  add(table: string, row: Record<string, Cell>): number {
    const id = ++this.serial;
    const full = /_note$/.test(table) ? row : { [`id_${table}`]: id, ...row };
    const marks = Object.keys(full).map(() => '?');
    this.database
      .prepare(`insert into r_${table} (${Object.keys(full)}) values (${marks})`)
      .run(Object.values(full));
    return id;
  }

  /** As Kettle stores it: a number beside no text, and a text, even none, beside a 0. */
  attribute(table: string, owner: Record<string, Cell>, code: string, value: Cell, nr = 0): void {
    const [value_num, value_str] = typeof value === 'number' ? [value, null] : [0, value || null];
    this.add(`${table}_attribute`, { ...owner, code, nr, value_num, value_str });
  }

  connection(name: string, database_name = ''): number {
    const id_database_type = this.add('database_type', { code: 'SQLITE' });
    return this.add('database', { name, id_database_type, database_name });
  }

  step(
    id_transformation: number,
    name: string,
    code: string,
    attributes: Record<string, Cell | Cell[]> = {},
  ): number {
    const id_step_type = this.add('step_type', { code });
    const id_step = this.add('step', {
      id_transformation,
      name,
      id_step_type,
      gui_draw: 'Y',
      copies: 1,
    });
    this.attributes('step', { id_transformation, id_step }, attributes);
    return id_step;
  }

  /** Gives the ids of the entry and of its copy. */
  entry(
    id_job: number,
    name: string,
    code: string,
    attributes: Record<string, Cell | Cell[]> = {},
  ): [number, number] {
    const id_jobentry_type = this.add('jobentry_type', { code });
    const id_jobentry = this.add('jobentry', { id_job, name, id_jobentry_type });
    this.attributes('jobentry', { id_job, id_jobentry }, attributes);
    return [id_jobentry, this.add('jobentry_copy', { id_job, id_jobentry, id_jobentry_type })];
  }

  attributes(
    table: string,
    owner: Record<string, Cell>,
    attributes: Record<string, Cell | Cell[]>,
  ): void {
    for (const [code, values] of Object.entries(attributes)) {
      [values].flat().forEach((value, nr) => this.attribute(table, owner, code, value, nr));
    }
  }

  /** Stores the steps as a chain, each as its type and its attributes, and runs that with pan. */
  runSteps(...steps: [string, Record<string, Cell | Cell[]>][]): Promise<Outcome> {
    const name = `chain ${this.serial}`;
    const id_transformation = this.add('transformation', { name, id_directory: 0 });
    const ids = steps.map(([type, attributes]) =>
      this.step(id_transformation, type, type, attributes),
    );
    for (const [at, id_step_to] of ids.slice(1).entries()) {
      this.add('trans_hop', { id_transformation, id_step_from: ids[at], id_step_to, enabled: 1 });
    }
    return this.sandbox.pan(...LOGIN, `-trans=${name}`);
  }

  open(): Promise<Repository> {
    configure({ KETTLE_HOME: this.sandbox.dir, DIR: this.sandbox.dir });
    return openRepository('main', { user: 'admin', password: 'admin' });
  }
}
