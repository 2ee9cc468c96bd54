import { expect } from '@jest/globals';
import pg from 'pg';
import { answers, createDatabase } from '../conformance/databases';
import { step, transformation } from '../support/definitions';
import { isInstalled } from '../support/further-servers';
import { needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';

const withPooler = needs('pgbouncer', isInstalled('pgbouncer') && (await answers('postgres')));
const SETTINGS = `select name, setting from pg_settings
  where name <> 'application_name' order by name`;

withPooler('no setting reaches the next client of a pooler, and each holds for us', async () => {
  const box = new Sandbox();
  const { properties, sql, drop } = await createDatabase('postgres', box.dir, 'pgbouncer');
  const { DB_USER, DB_HOST, DB_PORT, DB_NAME } = properties;
  const url = `postgres://${DB_USER}@${DB_HOST}:${DB_PORT}/${DB_NAME}`;
  const other = new pg.Client(url);
  try {
    await sql(`create schema staging; create table t (a bytea, b float8);
      create table staging.t as select '\\x00ff'::bytea as a, 0.1::float8 + 0.2 as b;
      alter database ${DB_NAME} set bytea_output = 'escape';
      alter database ${DB_NAME} set extra_float_digits = 0;
      alter database ${DB_NAME} set datestyle = 'German'`);
    await other.connect();
    const before = (await other.query(SETTINGS)).rows;
    const ours = `-connection:db=${url}?currentSchema=staging`;
    const read = await box.pan(
      ours,
      '-timezone=Asia/Tokyo',
      '-json',
      `-query=select
      encode(a, 'hex') as a, b, current_setting('bytea_output') as c, current_setting('timezone') as d from t`,
    );
    expect(JSON.parse(read.stdout)).toEqual({ a: '00ff', b: 0.1 + 0.2, c: 'hex', d: 'Asia/Tokyo' });
    const deleting = '-query=with gone as (delete from t returning a) select * from gone';
    expect((await box.pan(ours, deleting)).stderr).toContain('read-only');

    const run = (text: string, options = '') =>
      box.run(transformation([step('sql', 'ExecSQL', { connection: 'db', sql: text })]), {
        connections: { db: `${url}?currentSchema=staging${options}` },
      });
    expect((await run('delete from t', '&readOnly=true')).errors.join()).toContain('read-only');
    expect((await run('commit; delete from t', '&readOnly=true')).errors.join()).toContain(
      'read-only',
    );
    expect(
      (await run('begin; insert into t values (null); commit; insert into t values (null)')).errors,
    ).toEqual([]);
    expect(await sql('select count(*) from staging.t; select count(*) from public.t')).toBe(
      '3\n0\n',
    );

    expect((await run('select 1', '&readOnly=true')).errors).toEqual([]);
    expect((await other.query(SETTINGS)).rows).toEqual(before);

    // The other client does get our session: it sees what the user's own SQL sets.
    await run('set work_mem = 777');
    expect((await other.query('show work_mem')).rows).toEqual([{ work_mem: '777kB' }]);
  } finally {
    await other.end();
    await drop();
  }
});
