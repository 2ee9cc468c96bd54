import { expect } from '@jest/globals';
import { job, xml } from '../support/definitions';
import { jsonLines, onEachDatabase } from '../support/each-database';

onEachDatabase(
  '-history lists the runs of a folder or of the machine',
  async ({ box, sql, connection }) => {
    box.write('.kettle/shared.xml', xml({ sharedobjects: { connection } }));
    box.write(
      '.kettle/kettle.properties',
      `${box.exists('.kettle/kettle.properties') ? box.read('.kettle/kettle.properties') : ''}\nKETTLE_JOB_LOG_DB=db\nKETTLE_JOB_LOG_TABLE=jobs\n`,
    );
    box.write('etl/a.kjb', job([]));
    await sql((await box.kitchen('-file=etl/a.kjb', '-sql')).stdout.trim());
    await sql(`insert into jobs (jobname, status, errors, logdate) values
    ('test', 'end', 2, '2020-01-02 03:00:00'), ('other', 'start', 0, '2020-01-01 03:00:00')`);
    const good = Array.from(
      { length: 25 },
      (_, n) => `('other', 'end', 0, '2020-02-01 03:00:${n + 10}')`,
    );
    await sql(`insert into jobs (jobname, status, errors, logdate) values ${good.join(', ')}`);
    const history = async (...args: string[]) =>
      jsonLines(await box.kitchen('-history', '-json', ...args)).map(
        ({ name, outcome }) => `${name} ${outcome}`,
      );
    expect(await history()).toEqual([
      ...Array(20).fill('other ok'),
      'test failed',
      'other unfinished',
    ]);
    expect(await history('-rows=2')).toEqual(['other ok', 'other ok']);
    expect((await box.kitchen('-file=etl/a.kjb')).code).toBe(0);
    for (const folder of ['-dir=etl', 'etl']) {
      expect(await history(folder)).toEqual(['test ok', 'test failed']);
    }
    expect((await box.pan('-history')).stdout).toMatch(/^kind +name +outcome +status/);
  },
);
