import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import zlib from 'node:zlib';
import { step, type Tags } from '../../support/definitions';
import { ROOT, Sandbox } from '../../support/sandbox';
import { errorOf } from '../../support/steps';

const fixture = (name: string): Buffer =>
  fs.readFileSync(`${ROOT}/fixtures/conformance/formats/${name}`);
const dbf = fixture('xbase-input/stock.dbf');
const mdb = zlib.gunzipSync(fixture('access-input/stock.mdb.gz'));
const xbase = (file_dbf: string): Tags => step('read', 'XBaseInput', { file_dbf });
const access =
  (table_name: string, attribut: string) =>
  (name: string): Tags =>
    step('read', 'AccessInput', {
      file: { name },
      table_name,
      fields: { field: { name: 'a', attribut } },
    });

test.each([
  ['is cut short: it has', dbf.subarray(0, -10), xbase],
  ['is not a dBase table', Buffer.from('name;quantity\n'.repeat(10)), xbase],
  ['is not an Access database', dbf, access('stock', 'name')],
  ['is cut short, damaged or encrypted', mdb.subarray(0, 9000), access('stock', 'name')],
  ['has no table "stok"; did you mean "stock"?', mdb, access('stok', 'name')],
  ['has no column "colour"', mdb, access('stock', 'colour')],
])('a file that %s', async (message, bytes, input) => {
  const sandbox = new Sandbox();
  expect(await errorOf([input(sandbox.write('table', bytes))], undefined, sandbox)).toContain(
    `table ${message}`,
  );
});
