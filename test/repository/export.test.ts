import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { entry, grid, job, step, transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';

const connection = { name: 'dwh', type: 'SQLITE', database: 'dwh.db' };
const bare = (document: string) => document.replace(/^<\?xml.*?>/, '');
const placed = (document: string, name: string, directory: string) =>
  bare(document).replace(
    '<name>test</name>',
    `<name>${name}</name><directory>${directory}</directory>`,
  );

/** As Spoon exports a server, whose ids mean nothing elsewhere. */
function exported(): Sandbox {
  const byId = {
    specification_method: 'rep_ref',
    trans_object_id: '5f1c-77',
    trans_name: 'inner',
    directory_path: '/public/parts',
  };
  const rows = grid('rows', { n: 'Integer' }, [[1]]);
  const inner = transformation([grid('deep', { n: 'Integer' }, [[1], [2]]), step('end', 'Dummy')]);
  const outer = transformation([rows, step('run', 'TransExecutor', byId)], undefined, {
    connection,
  });
  const night = job([entry('call', 'TRANS', { transname: 'outer', directory: '/public' })]);
  return new Sandbox({
    'all.xml': `<repository><transformations>${placed(inner, 'inner', '/public/parts')}
      ${placed(outer, 'outer', '/public')}</transformations>
      <jobs>${placed(night, 'night', '/public')}</jobs></repository>`,
  });
}

test("Spoon's export runs as a repository, and so does the folder made of it", async () => {
  const box = exported();
  expect((await box.pan('-rep=all.xml', '-dir=/public', '-listdir')).stdout).toMatch(/^parts$/m);
  expect((await box.pan('-rep=all.xml', '-exprep=files/')).code).toBe(0);
  expect(fs.readdirSync(box.path('files'), { recursive: true }).sort()).toEqual([
    'dwh.kdb',
    'public',
    'public/night.kjb',
    'public/outer.ktr',
    'public/parts',
    'public/parts/inner.ktr',
  ]);
  for (const name of ['all.xml', 'files/']) {
    const { code, stdout } = await box.kitchen(`-rep=${name}`, '-dir=/public', '-job=night');
    expect(stdout).toMatch(/deep\.0 - Finished processing.*W=2/);
    expect(code).toBe(0);
  }
});

test('a folder keeps its files unless asked, and its links lead nowhere', async () => {
  const box = exported();
  box.write('files/public/outer.ktr', 'mine');
  const refused = await box.pan('-rep=all.xml', '-exprep=files/');
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/outer.ktr.*-overwrite/),
  });
  expect([box.read('files/public/outer.ktr'), box.exists('files/dwh.kdb')]).toEqual([
    'mine',
    false,
  ]);
  expect((await box.pan('-rep=all.xml', '-exprep=files/', '-overwrite')).code).toBe(0);
  expect(box.read('files/public/outer.ktr')).toContain('<transformation>');

  fs.mkdirSync(box.path('linked'));
  fs.mkdirSync(box.path('elsewhere'));
  fs.symlinkSync(box.path('elsewhere'), box.path('linked/public'));
  expect((await box.pan('-rep=all.xml', '-exprep=linked/', '-overwrite')).code).toBe(1);
  expect(fs.readdirSync(box.path('elsewhere'))).toEqual([]);
});

test('-check names the passwords of the AES encoder, and does not show them', async () => {
  const password = 'AES2 c2VjcmV0c2VjcmV0';
  const connections = [
    { ...connection, password },
    { ...connection, name: 'spare', password },
  ];
  const read = step('read', 'TableInput', { connection: 'dwh', sql: 'select 1' });
  const box = new Sandbox({
    'a.ktr': transformation([read], undefined, { connection: connections }),
  });
  const { code, stdout } = await box.pan('-file=a.ktr', '-check');
  expect(stdout).toMatch(/error.*"dwh".*AES encoder.*-encrypt/);
  expect(stdout).toMatch(/warning.*"spare".*AES encoder/);
  expect(stdout).not.toContain('c2Vj');
  expect(code).toBe(1);
});
