import { expect, test } from '@jest/globals';
import { mssql } from '../../src/database/mssql/dialect';
import { oracle } from '../../src/database/oracle/dialect';
import { postgres } from '../../src/database/postgres/dialect';
import { withoutEscapes } from '../../src/database/sql/escapes';
import { splitScript } from '../../src/database/sql/script';
import { onDatabases } from '../support/databases';

onDatabases(['sqlite', 'postgres', 'mysql', 'mssql', 'oracle'], (db) => {
  db.test('JDBC escapes are understood', async () => {
    const table = await db.table('id integer, word varchar(9)', "1, 'a_b'", "2, 'axb'");
    const sql = `select {fn concat({fn ucase(a.word)}, '{d ,}')} as x, {fn locate('b', a.word)} as y,
      {fn ifnull(b.id, 7)} as z from {oj ${table} a left outer join ${table} b on b.id = a.id + 5}
      where a.word like 'a!_b' {escape '!'} -- {fn`;
    expect(await db.rows(sql)).toEqual(['A_B{d ,}|3|7']);
  });
});

onDatabases(['postgres', 'mysql'], (db) => {
  db.test('JDBC escapes for times are understood', async () => {
    const sql = `select {fn year({d '2021-03-04'})} + 0 as a, {fn dayofweek({d '2021-03-04'})} as b,
      {fn hour({t '05:06:07'})} as c,
      {fn timestampdiff(SQL_TSI_HOUR, {ts '2021-03-04 05:00:00'}, {ts '2021-03-05 07:30:00'})} as d,
      {fn month({fn timestampadd(SQL_TSI_QUARTER, 1 + 1, {d '2021-03-04'})})} as e {limit 1}`;
    expect(await db.rows(sql)).toEqual(['2021|5|5|26|9']);
  });
});

test('escapes for the servers that are not here', () => {
  const sql =
    "select {fn locate('a', b)}, {fn now()} from t where d={ts '2021-03-04 05:06:07'}and {- x -}";
  expect(withoutEscapes(sql, oracle)).toBe(
    "select INSTR( b, 'a'), CURRENT_TIMESTAMP from t where d=TIMESTAMP '2021-03-04 05:06:07' and {- x -}",
  );
  expect(withoutEscapes(sql, mssql)).toBe(sql);
  expect(withoutEscapes("{call p({d '2021-03-04'}, ?)}", oracle)).toBe(
    "BEGIN p(DATE '2021-03-04', ?); END;",
  );
  expect(() => withoutEscapes('{fn locate(?, ?)}', oracle)).toThrow('order of its parameters');
});

test('a comment that is never closed as a nested one ends at its first end', () => {
  expect(splitScript('/* a /* b */ select 1; select 2', postgres.lexis)).toHaveLength(2);
});
