import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { zipOf } from '../support/archives';
import { entry, grid, job, textOutput, transformation } from '../support/definitions';
import { outcomeOf, Sandbox } from '../support/sandbox';

const writing = (file: string) =>
  transformation([grid('rows', { a: 'String' }, [['x']]), textOutput('write', file)]);

test('-pathmap sends a Windows path to a local folder', async () => {
  const box = new Sandbox({ 'a.ktr': writing('c:\\Data\\out') });
  expect((await box.pan('-file=C:\\data\\a.ktr', `-pathmap:C:\\data=${box.dir}`)).code).toBe(0);
  expect(box.read('out')).toBe('a\nx\n');
});

test('-jarfile finds a transformation on the class path', async () => {
  const box = new Sandbox({ 'jars/etl.jar': await zipOf({ 'etl/a.ktr': writing('out') }) });
  expect((await box.pan('-jarfile=/etl/a.ktr')).stderr).toContain('put its jar on CLASSPATH');
  expect(
    (await outcomeOf(box.spawn('pan', ['-jarfile=/etl/a.ktr'], { CLASSPATH: 'jars/*' }))).code,
  ).toBe(0);
  expect(box.exists('out')).toBe(true);
});

test('-export tells apart files of one name, and leaves data files where they are', async () => {
  const call = (folder: string) =>
    entry(folder, 'TRANS', { filename: `\${Internal.Job.Filename.Directory}/${folder}/load.ktr` });
  const load = writing('${Internal.Entry.Current.Directory}/out');
  const box = new Sandbox({
    'main.kjb': job([call('x'), call('y')]),
    'x/load.ktr': load,
    'y/load.ktr': load,
  });
  expect((await box.kitchen('-file=main.kjb', '-export=all.zip')).code).toBe(7);
  fs.rmSync(box.path('y/load.ktr'));
  expect((await box.kitchen('-file=zip:all.zip!main.kjb')).code).toBe(0);
  expect([box.exists('x/out'), box.exists('y/out')]).toEqual([true, true]);
  expect(await box.kitchen('-file=main.kjb', '-export=all.zip')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('y/load.ktr does not exist'),
  });
});
