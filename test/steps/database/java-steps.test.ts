import { afterAll, describe, expect, test } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import MdbReader from 'mdb-reader';
import { dbStep, numbered, words } from '../../support/databases';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { needs, optional } from '../../support/needs';
import { hasJar, jar, stopJava } from '../../support/routes';
import { Sandbox } from '../../support/sandbox';

afterAll(stopJava);

describe('Access output', () => {
  const output = (tags: Tags = {}, name = 'write') =>
    step(name, 'AccessOutput', {
      filename: '${DIR}/out.mdb',
      table: 't',
      create_file: true,
      create_table: true,
      ...tags,
    });

  test('without Jackcess, -check warns and a run does not start', async () => {
    const box = new Sandbox({
      't.ktr': transformation([numbered(1), output({ do_not_open_newfile_init: true })]),
    });
    const missing = expect.stringMatching(/it needs (Jackcess|Java)/);
    expect(await box.pan('-file=t.ktr', '-check')).toMatchObject({ code: 0, stdout: missing });
    const { code, stdout, stderr } = await box.pan('-file=t.ktr');
    expect([code, stdout + stderr]).toEqual([3, missing]);
  });

  // Debian has no package of it.
  const jars = process.env.PAN_TEST_JACKCESS ?? '';
  const withJackcess = optional('Jackcess in PAN_TEST_JACKCESS', jars !== '');
  const sandbox = () => new Sandbox({}, { PAN_JAVA_CLASSPATH: jars });
  const rowsOf = (box: Sandbox, table = 't') =>
    new MdbReader(fs.readFileSync(box.path('out.mdb'))).getTable(table).getData();

  withJackcess('creates the file and the table, and loses no value', async () => {
    const box = sandbox();
    const fields = {
      n: 'Integer',
      word: 'String',
      story: { type: 'String', length: 5000 },
      x: { type: 'Number', format: '#.#' },
      exact: { type: 'BigNumber', format: '#.#', precision: 3 },
      born: { type: 'Date', format: 'yyyy-MM-dd HH:mm' },
      flag: 'Boolean',
    };
    const rows = [
      [70000, 'é€', 'x'.repeat(4000), '0.25', '12345678901234567890.125', '2021-03-04 05:06', 'Y'],
      [-1, null, null, null, null, null, 'N'],
    ];
    expect((await box.run(transformation([grid('rows', fields, rows), output()]))).errors).toEqual(
      [],
    );
    expect(rowsOf(box).map(Object.values)).toEqual([
      [
        70000,
        'é€',
        'x'.repeat(4000),
        0.25,
        '12345678901234567890.125',
        new Date('2021-03-04T05:06Z'),
        true,
      ],
      [-1, null, null, null, null, null, false],
    ]);
  });

  withJackcess('appends or truncates, also with several copies and steps on one file', async () => {
    const box = sandbox();
    const steps = (tags: Tags) =>
      transformation([
        numbered(500),
        output({ copies: 2, ...tags }),
        output({ table: 'u' }, 'other'),
      ]);
    for (const [truncate, size] of [
      [false, 500],
      [false, 1000],
      [true, 500],
    ]) {
      expect((await box.run(steps({ truncate }), { batchSize: 50 })).errors).toEqual([]);
      expect(rowsOf(box)).toHaveLength(size as number);
    }
    expect(rowsOf(box, 'u')).toHaveLength(1500);
  });

  withJackcess('says what is absent or does not fit', async () => {
    const box = sandbox();
    const errorOf = async (...steps: Tags[]) => (await box.run(transformation(steps))).errors[0];
    expect(await errorOf(numbered(1), output({ create_file: false }))).toContain(
      'out.mdb does not exist',
    );
    expect(await errorOf(numbered(1), output({ create_table: false }))).toContain(
      'there is no table "t"',
    );
    expect(
      await errorOf(
        words([
          [1, 'a'],
          [2 ** 31, 'b'],
        ]),
        output(),
      ),
    ).toContain('row 2: field "id": 2147483648 does not fit');
    expect(
      await errorOf(
        words([
          [1, 'a'],
          [2, 'b'.repeat(256)],
        ]),
        output(),
      ),
    ).toMatch(/row 2: .*(too big|wrong length)/);
    expect(rowsOf(box)).toEqual([{ id: 1, word: 'a' }]);
  });
});

describe('Mondrian input', () => {
  const jars =
    'h2 mondrian olap4j cup eigenbase-properties eigenbase-resgen eigenbase-xom ' +
    'commons-collections3 commons-dbcp commons-pool commons-logging ' +
    'commons-math commons-vfs2 log4j-1.2';
  const SCHEMA = `<Schema name="Shop"><Cube name="Sales"><Table name="SALES"/>
    <Dimension name="City"><Hierarchy hasAll="true">
      <Level name="City" column="CITY" uniqueMembers="true"/>
    </Hierarchy></Dimension>
    <Measure name="Amount" column="AMOUNT" aggregator="sum"/>
    <Measure name="Sales" column="AMOUNT" aggregator="count"/>
    </Cube></Schema>`;

  needs('a JDK and Mondrian', hasJar('mondrian') && hasJar('h2'))(
    'gives members and cells as fields',
    async () => {
      const PAN_JAVA_CLASSPATH =
        process.env.PAN_TEST_MONDRIAN ?? jars.split(' ').map(jar).join(path.delimiter);
      const box = new Sandbox({ 'shop.xml': SCHEMA }, { PAN_JAVA_CLASSPATH, CUBE: 'Sales' });
      const connection = { name: 'db', type: 'H2', database: 'mem:shop;DB_CLOSE_DELAY=-1' };
      const run = (only: Tags) =>
        box.run(transformation([only], [], { connection }), { tap: 'step' });
      const query = (sql: string, tags: Tags = {}) =>
        run(dbStep('step', 'MondrianInput', { sql, catalog: '${DIR}/shop.xml', ...tags }));
      await run(
        dbStep('step', 'ExecSQL', {
          sql:
            'create table sales (city varchar(9), amount double); ' +
            "insert into sales values ('Gent', 1.5), ('Gent', 2), ('Metz', 4)",
        }),
      );
      const mdx =
        'select {[Measures].[Amount], [Measures].[Sales]} on columns, ' +
        '[City].children on rows from [${CUBE}]';
      expect(await query(mdx, { variables_active: true })).toMatchObject({
        errors: [],
        output: [
          { '[City]': '[City].[Gent]', '[Measures].[Amount]': 3.5, '[Measures].[Sales]': 2 },
          { '[City]': '[City].[Metz]', '[Measures].[Amount]': 4, '[Measures].[Sales]': 1 },
        ],
      });
      expect((await query('select [City].children on columns from [Sales]')).errors[0]).toContain(
        'must have two axes',
      );
      expect((await query(mdx)).errors[0]).toContain("MDX cube '${CUBE}' not found");
      expect((await query(mdx, { role: 'guest' })).errors[0]).toContain("Role 'guest' not found");
    },
  );
});
