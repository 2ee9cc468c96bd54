import { expect } from '@jest/globals';
import { dbStep, onDatabases, words } from '../../support/databases';
import { entry, grid, job, step, type Tags, textOutput } from '../../support/definitions';

const pasted = (sql: string, ...names: string[]): Tags =>
  dbStep('run', 'ExecSQL', {
    sql,
    execute_each_row: true,
    arguments: { argument: names.map((name) => ({ name })) },
  });
const AWKWARD = ["O'Brien", "x' or 'a'='a", "5''", 'C:\\new\\', "\\'; --", 'a\nb', '*/ "q"'];

onDatabases(['sqlite', 'postgres', 'mysql'], (db) => {
  db.test('a value between quotes or in a comment stays one value', async () => {
    const table = await db.table('id int, word varchar(30)');
    const rows = words(AWKWARD.map((word, at) => [-at, word]));
    const prefix = db.kind === 'postgres' ? 'E' : '';
    for (const literal of ["'?'", `${prefix}'?'`]) {
      const sql = `/* ? */ insert into ${table} -- ?\n values (0-?, ${literal})`;
      await db.succeeds([rows, pasted(sql, 'word', 'word', 'id', 'word')]);
      expect(await db.rows(`select word from ${table} order by id`)).toEqual(AWKWARD);
      await db.sql(`delete from ${table}`);
    }
    const list = [
      words([[1, "a'), (2, 'b"]]),
      pasted(`insert into ${table} values (1, '?')`, 'word'),
    ];
    await db.succeeds(list, { allow: ['unescaped-values'] });
    expect(await db.rows(`select word from ${table} order by id`)).toEqual(['a', 'b']);
  });

  db.test('a file of SQL gives the values back, or fails for a lacking letter', async () => {
    const table = await db.table('word varchar(30), price decimal(9, 2)');
    const price = { type: 'Number', format: '#,##0.0', decimal: ',', group: '.' };
    const rows = grid(
      'rows',
      { word: 'String', price },
      [...AWKWARD, '€'].map((word) => [word, '1.234,5']),
    );
    const write = (encoding: string) =>
      dbStep('write', 'SQLFileOutput', { table, encoding, file: { name: '${DIR}/rows.sql' } });
    await db.succeeds([rows, write('UTF-8')]);
    expect((await db.run([rows, write('ISO-8859-1')])).errors).toEqual([
      expect.stringMatching(/row 8: field "word".*-allow=garbled-text/),
    ]);
    await db.sql(db.sandbox.read('rows.sql'));
    expect(await db.rows(`select word from ${table} where price = 1234.5`)).toEqual([
      ...AWKWARD,
      '€',
    ]);
  });

  db.test('an undefined variable fails SQL, but not from a comment or a pattern', async () => {
    const read = (sql: string) => [dbStep('read', 'TableInput', { sql, variables_active: true })];
    const failure = [expect.stringMatching(/variable DAY is not defined.*-allow=ignored-settings/)];
    expect((await db.run(read("select '${DAY}' as d"))).errors).toEqual(failure);
    expect((await db.run(read("select '%%DAY%%' as d"))).errors).toEqual(failure);
    const script = dbStep('run', 'ExecSQL', { sql: "select '${DAY}'", replace_variables: true });
    expect((await db.run([script])).errors).toEqual(failure);
    const tags = { connection: 'db', sql: "select '${DAY}'", useVariableSubstitution: true };
    const connections = { db: db.url };
    expect(
      (await db.sandbox.run(job([entry('run', 'SQL', tags)]), { connections })).errors,
    ).toEqual(failure);
    await db.succeeds(read("select 1 as d /* ${DAY} */ where 'a' like '%%a%%' -- ${DAY}"));
    await db.succeeds(read("select '${DAY}' as d"), { allow: ['ignored-settings'] });
  });

  db.test('a query for each row that no step feeds fails at the start', async () => {
    const steps = [dbStep('read', 'TableInput', { sql: 'select 1', execute_each_row: true })];
    expect((await db.run(steps)).errors[0]).toContain('the query would never run');
    await db.succeeds(steps, { allow: ['ignored-settings'] });
  });
});

onDatabases(['postgres', 'mysql'], (db) => {
  for (const SUPPORTS_TIMESTAMP_DATA_TYPE of ['Y', 'N']) {
    db.test(
      `a skipped time is copied or fails (timestamps: ${SUPPORTS_TIMESTAMP_DATA_TYPE})`,
      async () => {
        const times = ['2024-03-31 02:30:00', '2024-03-31 03:30:00', '2024-03-31 02:00:00.125'];
        const source = await db.table(
          'id int, seen TIME',
          ...times.map((time, at) => `${at}, '${time}'`),
        );
        const read = dbStep('read', 'TableInput', { sql: `select * from ${source} order by id` });
        const inBerlin = async (last: Tags, ...allow: string[]) => {
          db.sandbox.properties['user.timezone'] = 'Europe/Berlin';
          const attributes = { SUPPORTS_TIMESTAMP_DATA_TYPE };
          const { errors } = await db.run([read, last], { attributes, allow });
          delete db.sandbox.properties['user.timezone'];
          return errors;
        };
        const equals = async (table: string) =>
          db.rows(
            `select count(*) from ${table} a join ${source} b on a.id = b.id and a.seen = b.seen`,
          );
        const key = { name: 'id', field: 'id', condition: '=' };
        const value = ['id', 'seen'].map((name) => ({ name, rename: name }));
        for (const type of ['TableOutput', 'InsertUpdate']) {
          const table = await db.table('id int, seen TIME');
          const write = dbStep('write', type, { table, lookup: { table, key, value } });
          expect(await inBerlin(write, 'misread-values')).toEqual([]);
          expect(await equals(table)).toEqual(['1']);
          await db.sql(`delete from ${table}`);
          expect(await inBerlin(write)).toEqual([]);
          expect(await equals(table)).toEqual(['3']);
        }
        const text = (name: string) =>
          textOutput('out', '${DIR}/out', { fields: { field: { name } } });
        expect(await inBerlin(text('id'))).toEqual([]);
        expect(await inBerlin(text('seen'))).toEqual([
          expect.stringMatching(
            /"seen": 2024-03-31 02:30:00 lies in the hour.*-allow=misread-values/,
          ),
        ]);
        expect(await inBerlin(step('last', 'Dummy'), 'misread-values')).toEqual([]);
      },
    );
  }
});

onDatabases(['mysql'], (db) => {
  db.test('a bulk load that would skip a row or cut a value fails and is undone', async () => {
    const table = await db.table('id int primary key, word varchar(3)');
    const mapping = ['id', 'word'].map((name) => ({ stream_name: name, field_name: name }));
    const load = (rows: any[][], tags: Tags = {}) => [
      words(rows),
      dbStep('load', 'MySQLBulkLoader', { table, local: true, mapping, ...tags }),
    ];
    const twice = [
      [1, 'a'],
      [1, 'b'],
    ];
    expect((await db.run(load(twice))).errors[0]).toMatch(/Duplicate.*-allow=ignored-failures/);
    expect((await db.run(load([[1, 'long']]))).errors[0]).toContain("column 'word'");
    const filename = db.sandbox.write('rows.txt', '1\ta\n1\tb\n2\tlong\n');
    const tags = { connection: 'db', tablename: table, filename, localinfile: true };
    const fromFile = job([entry('load', 'MYSQL_BULK_LOAD', tags)]);
    const connections = { db: db.url };
    expect((await db.sandbox.run(fromFile, { connections })).errors[0]).toContain("column 'word'");
    expect(await db.rows(`select * from ${table}`)).toEqual([]);
    expect((await db.succeeds(load(twice, { ignore: true }))).warnings).toEqual([]);
    await db.succeeds(load(twice), { allow: ['ignored-failures'] });
    expect(await db.rows(`select * from ${table}`)).toEqual(['1|a']);
  });

  db.test('a cut value is found behind more harmless warnings than a server lists', async () => {
    const table = await db.table('id decimal(6) primary key, word varchar(3)');
    const mapping = ['id', 'word'].map((name) => ({ stream_name: name, field_name: name }));
    // Rounding a decimal gives a note.
    const rounded = Array.from({ length: 200 }, (_, at) => [`${at}.1`, 'a']);
    const { errors } = await db.run([
      grid('in', { id: 'String', word: 'String' }, [...rounded, ['200', 'long']]),
      dbStep('load', 'MySQLBulkLoader', { table, local: true, mapping }),
    ]);
    const load = (last: string) => {
      const filename = db.sandbox.write('rows.txt', '1\ta\n'.repeat(2000) + last);
      const tags = { connection: 'db', tablename: table, filename, localinfile: true };
      const fromFile = job([entry('load', 'MYSQL_BULK_LOAD', tags)]);
      return db.sandbox.run(fromFile, { connections: { db: db.url } });
    };
    const cut = expect.stringContaining("column 'word'");
    expect([errors[0], (await load('2\tlong\n')).errors[0]]).toEqual([cut, cut]);
    expect(await load('2\tb\n')).toMatchObject({ errors: [], warnings: [] });
    expect(await db.rows(`select * from ${table} order by id`)).toEqual(['1|a', '2|b']);
    const unchecked = await load('1\ta\n'.repeat(64_000));
    expect(unchecked.errors[0]).toContain("65,535 of the load's 66,000 warnings");
  });
});
