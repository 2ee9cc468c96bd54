/** Outputs that are split among many files, and archives that are filled by many rows. */
import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { resolveFile } from '../../../src/core/files/resolve';
import { DeflatedAhead } from '../../../src/formats/archives/deflate';
import { writeZip } from '../../../src/formats/archives/write-zip';
import { zipMembers } from '../../../src/formats/archives/zip';
import { TextFiles } from '../../../src/formats/text/text-files';
import { charset } from '../../../src/core/values/charset';
import '../../../src/library/file-systems';
import { callEntry, entry, grid, job, step, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

async function unzipped(name: string): Promise<Record<string, string>> {
  const contents: Record<string, string> = {};
  for (const member of await zipMembers(resolveFile(name))) {
    const chunks: Buffer[] = [];
    for await (const chunk of member.read()) {
      chunks.push(chunk);
    }
    contents[member.name] = Buffer.concat(chunks).toString('latin1');
  }
  return contents;
}

test.each([
  ['None', async (name: string) => fs.readFileSync(name, 'latin1')],
  ['GZip', async (name: string) => gunzipSync(fs.readFileSync(name)).toString('latin1')],
  ['Zip', async (name: string) => Object.values(await unzipped(name)).join()],
] as const)(
  'more files than stay open, with more text than is held: %s',
  async (compression, read) => {
    const box = new Sandbox();
    const settings = { append: false, createFolder: false, extension: '', takeTurns: true };
    const files = new TextFiles(
      { ...settings, compression, charset: charset('ISO-8859-1') },
      () => {},
    );
    const names = Array.from({ length: 210 }, (_, at) => box.path(`${at}`));
    const textOf = (name: string, turn: number) => `${name} é${turn}`.padEnd(30_000);
    for (const turn of [0, 1, 2]) {
      for (const name of names) {
        await files.write(resolveFile(name), Buffer.from(textOf(name, turn)));
      }
    }
    await files.close();
    const wrong: string[] = [];
    for (const name of names) {
      if ((await read(name)) !== [0, 1, 2].map((turn) => textOf(name, turn)).join('')) {
        wrong.push(name);
      }
    }
    expect(wrong).toEqual([]);
  },
);

test('what was deflated as it grew joins the rest of its member', async () => {
  const box = new Sandbox();
  const ahead = new DeflatedAhead(1);
  const pieces = Array.from({ length: 40 }, (_, at) => `${at};`.repeat(40_000));
  for (const piece of pieces) {
    ahead.append(Buffer.from(piece));
    await new Promise(setImmediate);
  }
  async function* read() {
    yield Buffer.from('head');
    yield* ahead.blocks();
    yield Buffer.from('tail');
  }
  await writeZip(resolveFile(box.path('z')), [
    { name: 'a', type: 'file', size: 0, modified: 0, read },
  ]);
  ahead.close();
  expect((await unzipped(box.path('z'))).a === `head${pieces.join('')}tail`).toBe(true);
});

const SOURCES = { a: '1', b: '2', c: '3' };
const rowsFor = (names: string[]) =>
  grid(
    'rows',
    { source: 'String', mask: 'String', exclude: 'String', zip: 'String' },
    names.map((name) => [`\${DIR}/${name}`, null, null, '${DIR}/z.zip']),
  );

test.each(['missing', 'a'])('the Zip file step packs the rows before that for %s', async (bad) => {
  const box = new Sandbox(SOURCES);
  const rows = ['a', 'b', bad, 'c'].map((name) => [box.path(name), box.path('z.zip')]);
  const tags = { sourcefilenamefield: 'from', targetfilenamefield: 'to', operation_type: 'delete' };
  const { errors } = await box.run(
    transformation([
      grid('rows', { from: 'String', to: 'String' }, rows),
      step('zip', 'ZipFile', tags),
    ]),
  );
  expect(errors).toEqual([expect.stringMatching(/row 3: .*does not exist/)]);
  expect(await unzipped(box.path('z.zip'))).toEqual({ a: '1', b: '2' });
  expect(['a', 'b', 'c'].filter((name) => box.exists(name))).toEqual(['c']);
});

test.each(['missing', 'a'])('the Zip file entry packs the rows before that for %s', async (bad) => {
  const rows = transformation([rowsFor(['a', 'b', bad, 'c']), step('out', 'RowsToResult')]);
  const box = new Sandbox({ ...SOURCES, 'rows.ktr': rows });
  const zip = entry('zip', 'ZIP_FILE', { isfromprevious: true, ifzipfileexists: 1, afterzip: 1 });
  const { errors } = await box.run(job([callEntry('rows', '${DIR}/rows.ktr'), zip]));
  expect(errors[0]).toContain(`${bad} does not exist`);
  expect(await unzipped(box.path('z.zip'))).toEqual({ a: '1', b: '2' });
  expect(['a', 'b', 'c'].filter((name) => box.exists(name))).toEqual(['c']);
});
