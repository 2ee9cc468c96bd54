import { expect } from '@jest/globals';
import { setTimeout } from 'node:timers/promises';
import {
  attributeTags,
  dbStep,
  errorHop,
  numbered,
  onDatabases,
  onEveryDatabase,
  words,
} from '../../support/databases';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { outcomeOf } from '../../support/sandbox';

const output = (table: string, tags: Tags = {}) =>
  dbStep('load', 'TableOutput', { table, commit: 100, use_batch: true, ...tags });

onEveryDatabase((db) => {
  db.test('values come back as they went in, alone or in groups', async () => {
    const exact = db.kind === 'sqlite' ? 'varchar(40)' : 'decimal(30,10)';
    const fields = {
      id: 'Integer',
      word: 'String',
      amount: { type: 'BigNumber', format: '#.#' },
      at1: { type: 'Timestamp', format: 'yyyy-MM-dd HH:mm:ss.SSS' },
    };
    const rows = [
      [
        '-9223372036854775808',
        "a'b\\c\t?;--\n",
        '-12345678901234567890.0123456789',
        '1999-12-31 23:59:59.999',
      ],
      ['-1', null, null, null],
      ['9007199254740993', '\\N', '0.0000000001', '2040-02-29 01:02:03.004'],
    ];
    for (const batchSize of [1, 1000]) {
      const table = await db.table(`id BIGINT, word varchar(20), amount ${exact}, at1 TIME`);
      await db.succeeds([grid('rows', fields, rows), output(table, { use_batch: false })], {
        batchSize,
      });
      expect(await db.rows(`select * from ${table} order by id`)).toEqual([
        "-9223372036854775808|a'b\\c\t?;--\n|-12345678901234567890.0123456789|" +
          '1999-12-31T23:59:59.999Z',
        '-1|null|null|null',
        `9007199254740993|\\N|${db.kind === 'sqlite' ? '1E-10' : '0.0000000001'}|` +
          '2040-02-29T01:02:03.004Z',
      ]);
    }
  });

  db.test('a failure names its row and leaves only whole commits', async () => {
    const table = await db.table('id int primary key, word varchar(20)', "1234, 'old'");
    const { errors } = await db.run([numbered(2000), output(table)]);
    expect(errors[0]).toMatch(/step "load": row 1,234: connection "db": /);
    expect(await db.rows(`select count(*), max(id) from ${table} where word <> 'old'`)).toEqual([
      '1200|1200',
    ]);
  });

  db.test('exactly the failing rows go to the error hop', async () => {
    const table = await db.table('id int primary key, word varchar(20) not null', "150, 'old'");
    const rows = Array.from({ length: 300 }, (_, at) => [
      at === 200 ? 7 : at,
      at === 299 ? null : `w${at}`,
    ]);
    const { output: bad } = await db.succeeds([words(rows), output(table), step('bad', 'Dummy')], {
      tags: errorHop('load'),
      tap: 'bad',
    });
    expect(bad.map(({ id, word }) => `${id}|${word}`)).toEqual(['150|w150', '7|w200', '299|null']);
    expect(await db.rows(`select count(*) from ${table}`)).toEqual(['298']);
  });

  db.test('reading a table while another step empties and fills it does not hang', async () => {
    const table = await db.table('id int, word varchar(2000)');
    await db.succeeds([
      words(Array.from({ length: 150 }, (_, id) => [id, 'x'.repeat(500)])),
      output(table),
    ]);
    const read = dbStep('read', 'TableInput', {
      sql: `select a.id, b.word from ${table} a, ${table} b`,
    });
    await db.succeeds([read, output(table, { truncate: true, commit: 5000 })], {
      tags: { info: { size_rowset: 10 } },
    });
    expect(await db.rows(`select count(*) from ${table}`)).toEqual(['22500']);
  });

  db.test('two steps that write in one database do not hang', async () => {
    const table = await db.table('id int primary key, word varchar(20)');
    const key = { name: 'id', field: 'id', condition: '=' };
    const remove = dbStep('remove', 'Delete', { commit: 7, lookup: { table, key } });
    const other = await db.table('id int, word varchar(20)');
    const steps = [numbered(300), output(other, { commit: 0 }), remove];
    await db.succeeds(steps, { batchSize: 10, tags: { info: { size_rowset: 10 } } });
    expect(await db.rows(`select count(*) from ${other}`)).toEqual(['300']);
  });

  db.test(
    'unique connections are one transaction, which a step can read while another writes',
    async () => {
      const table = await db.table('id int primary key, word varchar(20)');
      await db.succeeds([numbered(3000), output(table)]);
      const copy = (offset: number) => [
        dbStep('read', 'TableInput', {
          sql: `select id + ${offset} as id, word from ${table} order by 1 desc`,
        }),
        output(table),
      ];
      const tags = { info: { unique_connections: true, size_rowset: 10 } };
      expect((await db.run(copy(2999), { tags })).success).toBe(false);
      expect(await db.rows(`select count(*) from ${table}`)).toEqual(['3000']);
      await db.succeeds(copy(3000), { tags });
      expect(await db.rows(`select count(*) from ${table}`)).toEqual(['6000']);
    },
  );

  db.test('with several copies, the table is emptied once and before any row', async () => {
    const table = await db.table('id int, word varchar(20)', "0, 'old'");
    await db.succeeds([numbered(100), output(table, { truncate: true, copies: 3, commit: 10 })], {
      batchSize: 10,
    });
    expect(await db.rows(`select count(*), min(id) from ${table}`)).toEqual(['100|1']);
  });

  db.test('a table name from a field is never SQL', async () => {
    const table = await db.table('id int', '1');
    const rows = words([[2, `${table}(id)values(3);delete/**/from"${table}"--`]]);
    expect(
      (await db.run([rows, output('', { tablename_in_field: true, tablename_field: 'word' })]))
        .success,
    ).toBe(false);
    expect(await db.rows(`select id from ${table}`)).toEqual(['1']);
  });
});

onDatabases(['postgres', 'mysql'], (db) => {
  const isPostgres = db.kind === 'postgres';

  db.test(
    'a connection killed during a load gives exit code 1 and leaves only whole commits',
    async () => {
      const table = await db.table('id int, word varchar(20)');
      const connection = {
        name: 'db',
        type: 'GENERIC',
        attributes: attributeTags({ CUSTOM_URL: db.url }),
      };
      const rows = step('rows', 'RowGenerator', {
        limit: 1e9,
        fields: { field: { name: 'id', type: 'Integer', nullif: 1 } },
      });
      db.sandbox.write(
        'load.ktr',
        transformation([rows, output(table, { commit: 700 }), step('bad', 'Dummy')], undefined, {
          connection,
          ...errorHop('load'),
        }),
      );
      const child = db.sandbox.spawn('pan', ['-file=load.ktr']);
      const outcome = outcomeOf(child);
      const ask = async (sql: string) => (await db.scratch!.sql(sql)).trim();
      while ((await ask(`select count(*) from ${table}`)) === '0') {
        await setTimeout(5);
      }
      if (isPostgres) {
        // Between two transactions, a pooler hides the loss of its own connection.
        while (child.exitCode === null) {
          await ask(
            'select pg_terminate_backend(pid) from pg_stat_activity where datname = ' +
              'current_database() and pid <> pg_backend_pid() and xact_start is not null',
          );
          await Promise.race([outcome, setTimeout(200)]);
        }
      } else {
        await ask(
          `kill ${await ask(
            'select min(id) from information_schema.processlist where db = database()',
          )}`,
        );
      }
      const { code, stdout, stderr } = await outcome;
      expect(code).toBe(1);
      expect(stdout + stderr).toMatch(
        /step "load": connection "db".*(terminat|killed|lost|closed|crashed)/i,
      );
      expect(Number(await ask(`select count(*) from ${table}`)) % 700).toBe(0);
    },
  );

  db.test('an abort cancels the running query and rolls back', async () => {
    const table = await db.table('id int, word varchar(20)');
    const controller = new AbortController();
    const sleep = isPostgres ? 'select pg_sleep(600)' : 'select sleep(600)';
    const wait = dbStep('wait', 'DBJoin', { sql: sleep });
    const running = db.run([numbered(5), output(table, { commit: 0 }), wait], {
      signal: controller.signal,
      tags: { info: { unique_connections: true } },
    });
    const asleep = isPostgres
      ? 'select count(*) from pg_stat_activity where datname = current_database() ' +
        `and state = 'active' and query = '${sleep}'`
      : 'select count(*) from information_schema.processlist where ' +
        `db = database() and info = '${sleep}'`;
    while ((await db.scratch!.sql(asleep)) === '0\n') {
      await setTimeout(5);
    }
    controller.abort();
    expect((await running).stopped).toBe(true);
    expect(await db.scratch!.sql(asleep)).toBe('0\n');
    expect(await db.rows(`select count(*) from ${table}`)).toEqual(['0']);
  });

  db.test('generated keys have no other gaps than those of single inserts', async () => {
    const table = await db.table(
      `n ${isPostgres ? 'serial' : 'int auto_increment'} primary key, ` +
        'id int unique, word varchar(20)',
    );
    const rows = words([1, 2, 2, 3].map((id) => [id, 'w']));
    await db.succeeds([rows, output(table), step('bad', 'Dummy')], { tags: errorHop('load') });
    expect(await db.rows(`select n, id from ${table} order by n`)).toEqual(['1|1', '2|2', '4|3']);
  });
});

onDatabases(['postgres'], (db) => {
  db.test('rules, views, row security and identity columns work as with INSERT', async () => {
    const ruled = await db.table('id int, word text');
    const target = await db.table('id int, word text');
    const viewed = await db.table('id int, word text');
    const secured = await db.table('id int, word text');
    await db.sql(`create rule r as on insert to ${ruled}
        do instead insert into ${target} values (new.id * 10, new.word);
      create view v as select * from ${viewed};
      alter table ${secured} enable row level security;
      create policy p on ${secured} using (id < 3);
      grant all on ${secured} to pg_monitor`);
    await db.succeeds([numbered(3), output(ruled)]);
    expect(await db.rows(`select id from ${ruled} union all select id from ${target}`)).toEqual([
      '10',
      '20',
      '30',
    ]);
    await db.succeeds([numbered(3), output('v')]);
    expect(await db.rows(`select id from ${viewed}`)).toEqual(['1', '2', '3']);
    const settings = {
      attributes: { SQL_CONNECT: 'set role pg_monitor' },
      tags: errorHop('load'),
      tap: 'bad',
    };
    // Behind a pooler the role would stay for the next tests.
    if (!db.server) {
      expect(
        (await db.succeeds([numbered(3), output(secured), step('bad', 'Dummy')], settings)).output,
      ).toEqual([{ id: 3, word: 'w3', code: 'TOP001' }]);
    }
    const always = await db.table('id int generated always as identity, word text');
    expect((await db.run([numbered(3), output(always)])).errors[0]).toMatch(
      /row 1: .*non-DEFAULT value/,
    );
  });

  db.test('COPY stores what INSERT stores, for every pair of types', async () => {
    const time = { format: 'yyyy-MM-dd HH:mm:ss.SSS' };
    const pairs: [Tags, string[], string[]][] = [
      [
        { type: 'Integer' },
        ['smallint', 'int', 'bigint', 'numeric', 'float8', 'text'],
        ['0', '-32768', '10000'],
      ],
      [
        { type: 'Integer' },
        ['bigint', 'numeric', 'float8'],
        ['-4294967297', '-9007199254740993', '4294967296'],
      ],
      [
        { type: 'Number', format: '#.#' },
        ['float8', 'real', 'numeric', 'numeric(30,2)'],
        ['0.30000000000000004', '-0.00000012345', '1000000000000000000000'],
      ],
      [{ type: 'Number', format: '#.#' }, ['int'], ['2.5', '3.5', '4']],
      [
        { type: 'BigNumber', format: '#.#' },
        ['numeric', 'numeric(9,1)', 'float8', 'text'],
        ['-0.000', '10000.00010', '0.05'],
      ],
      [{ type: 'Boolean' }, ['boolean', 'text'], ['Y', 'N', 'N']],
      [{ type: 'Binary' }, ['bytea'], ['é\\', 'a', 'b']],
      [{ type: 'String' }, ['char(3)', 'varchar(3)'], ['é😀', 'ab    ', ' ']],
      [
        { type: 'Date', ...time },
        ['date', 'timestamp', 'timestamptz', 'timestamp(0)', 'text'],
        ['0001-01-01 00:00:00.000', '1969-12-31 23:59:59.999', '2021-07-01 00:30:00.500'],
      ],
      [
        { type: 'Date', precision: 1, ...time },
        ['date', 'timestamp', 'timestamptz'],
        ['1950-01-01 00:00:00.000', '2021-07-01 00:30:00.500', '9999-12-31 23:59:59.000'],
      ],
      [
        { type: 'Timestamp', format: 'yyyy-MM-dd HH:mm:ss.SSSSSSSSS' },
        ['timestamp', 'timestamptz'],
        [
          '1950-01-01 00:00:00.123456789',
          '2021-07-01 00:30:00.000001',
          '2021-07-01 00:30:00.9999999',
        ],
      ],
    ];
    db.sandbox.properties['user.timezone'] = 'Europe/Brussels';
    for (const [field, types, values] of pairs) {
      const rows = grid(
        'rows',
        Object.fromEntries(types.map((_, at) => [`c${at}`, field])),
        values.map((value) => types.map(() => value)),
      );
      const stored = [];
      for (const batchSize of [1, 1000]) {
        const table = await db.table(types.map((type, at) => `c${at} ${type}`).join(', '));
        await db.succeeds([rows, output(table, { use_batch: false })], {
          batchSize,
          attributes: { SUPPORTS_BOOLEAN_DATA_TYPE: 'Y' },
        });
        // Rows of one command have one command id.
        if (batchSize > 1 && types[0] !== 'int') {
          expect(await db.rows(`select count(distinct cmin::text) from ${table}`)).toEqual(['1']);
        }
        stored.push(await db.scratch!.sql(`select * from ${table}`));
      }
      expect(stored[1]).toBe(stored[0]);
    }
    db.sandbox.properties['user.timezone'] = 'UTC';
  });
});
