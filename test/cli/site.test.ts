import { expect, test } from '@jest/globals';
import {
  grid,
  job,
  logEntry,
  parameters,
  step,
  textOutput,
  transformation,
} from '../support/definitions';
import { outcomeOf, Sandbox } from '../support/sandbox';

const saying = (text: string, declared = {}) =>
  job([logEntry('say', `<${text}>`)], undefined, parameters(declared));
const said = ({ stdout }: { stdout: string }) => /<(.*)>/.exec(stdout)?.[1];

test('-paramfile sets parameters and variables, below -param', async () => {
  const box = new Sandbox({
    'a.kjb': saying('${A} ${B} ${C}', { A: 'a', B: 'b' }),
    'p.properties': '\ufeffA=ä\r\nB=2\r\nC=3\r\n',
  });
  expect(said(await box.kitchen('-file=a.kjb', '-paramfile=p.properties', '-param:B=given'))).toBe(
    'ä given 3',
  );
  expect(await box.kitchen('-file=a.kjb', '-paramfile=none')).toMatchObject({
    code: 8,
    stderr: expect.stringContaining('-paramfile'),
  });
});

test('-env fills in only what is undefined', async () => {
  const box = new Sandbox(
    { 'a.kjb': saying('${A} ${B} ${C} ${D}', { A: 'a', B: '' }) },
    { C: 'c' },
  );
  const env = { A: '1', B: '2', C: '3', D: '4' };
  expect(said(await outcomeOf(box.spawn('kitchen', ['-file=a.kjb', '-env'], env)))).toBe('a 2 c 4');
  expect(said(await outcomeOf(box.spawn('kitchen', ['-file=a.kjb'], env)))).toBe('a  c ${D}');
});

test('secrets are masked at every level, wherever they came from', async () => {
  const files = {
    'a.kjb': saying('${ONE} ${TWO} ${DB_PASSWORD} ${API_TOKEN}', { API_TOKEN: '' }),
    one: 'first-secret\n',
    'run/TWO': 'second-secret',
  };
  const box = new Sandbox(files, { DB_PASSWORD: 'third-secret' });
  const options = [
    '-secret:ONE=one',
    '-secrets=run',
    '-param:API_TOKEN=fourth-secret',
    '-level=Rowlevel',
    '-logfile=a.log',
  ];
  expect(said(await box.kitchen('-file=a.kjb', ...options))).toBe('*** *** *** ***');
  expect(box.read('a.log')).not.toContain('-secret');
});

test('-timezone, -locale and -charset set the defaults', async () => {
  const rows = grid('in', { at: { type: 'Date', format: 'yyyy-MM-dd HH:mm Z' } }, [
    ['2021-03-01 12:00 +0000'],
  ]);
  const shown = step('show', 'SelectValues', {
    fields: { meta: { name: 'at', type: 'String', conversion_mask: 'MMMM HH:mm' } },
  });
  const box = new Sandbox({
    'a.ktr': transformation([rows, shown, textOutput('out', 'out', { header: false })]),
  });
  await box.pan('-file=a.ktr', '-timezone=Europe/Berlin', '-locale=de_DE', '-charset=UTF-16LE');
  expect(Buffer.from(box.read('out').replace('\ufffd', '?')).toString('utf16le')).toBe(
    'M?rz 13:00\n',
  );
  for (const option of [
    '-timezone=Berlin',
    '-locale=German',
    '-charset=Klingon',
    '-threads=0',
    '-replay=today',
  ]) {
    expect([option, (await box.pan('-file=a.ktr', option)).code]).toEqual([option, 8]);
  }
});
