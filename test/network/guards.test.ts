import { expect, test } from '@jest/globals';
import https from 'node:https';
import { grid, step, type Tags, textOutput, transformation } from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import { certificate, HOST, listen, webServer } from '../support/servers';

const row = grid('in', { town: 'String', text: 'String', verb: 'String' }, [['A b', 'né', 'PUT']]);
const run = (steps: Tags[], ...allow: string[]) =>
  new Sandbox().run(transformation([row, ...steps]), { allow });
const parameters = {
  parameter: [
    { field: 'town', name: 'town' },
    { field: 'gone', name: 'leftover' },
  ],
};
const query = { name: 'town', parameter: 'q' };
const arg = { name: 'text', parameter: 'f' };

test.each<[string, Tags, string, string]>([
  ['Rest', { method: 'GET', parameters }, 'GET /?town=A%20b ', 'GET / '],
  ['Rest', { method: 'DELETE', bodyField: 'text' }, 'DELETE / né', 'DELETE / '],
  [
    'Rest',
    { method: 'GET', dynamicMethod: true, methodFieldName: 'verb', bodyField: 'text' },
    'PUT / né',
    'PUT / ',
  ],
  ['HTTPPOST', { requestEntity: 'text', lookup: { query } }, 'POST /?q=A+b né', 'POST / né'],
  ['HTTPPOST', { lookup: { query, arg } }, 'POST /?q=A+b f=n%C3%A9', 'POST / q=A+b'],
  ['HTTPPOST', { lookup: { query } }, 'POST / q=A+b', 'POST / q=A+b'],
])('%s with %j sends all that is listed', async (type, tags, mended, kettles) => {
  const { url, seen } = await webServer((_, response) => response.end());
  const steps = [step('call', type, { url, ...tags })];
  expect(await run(steps)).toMatchObject({ errors: [], warnings: [] });
  await run(steps, 'ignored-settings');
  expect(seen.map(({ method, url, body }) => `${method} ${url} ${body}`)).toEqual([
    mended,
    kettles,
  ]);
  const box = new Sandbox({ 'a.ktr': transformation([row, ...steps]) });
  const { stdout } = await box.pan('-file=a.ktr', '-check');
  expect(stdout.includes('ignored-settings')).toBe(mended !== kettles && !tags.dynamicMethod);
});

test('HTTP post fails where a body parameter or a letter would be lost', async () => {
  const { url, seen } = await webServer((_, response) => response.end());
  const post = (tags: Tags) =>
    run([step('call', 'HTTPPOST', { url, requestEntity: 'text', ...tags })]);
  expect((await post({ lookup: { arg } })).errors[0]).toContain('-allow=ignored-settings');
  expect((await post({ encoding: 'US-ASCII' })).errors[0]).toContain('-allow=garbled-text');
  expect(seen).toEqual([]);
});

test.each(['Rest', 'HTTP', 'HTTPPOST'])('%s fails on a status that no step gets', async (type) => {
  const { url } = await webServer((_, response) => response.writeHead(503).end('later'));
  const call = (code?: string) =>
    step('call', type, { url, method: 'GET', result: { name: 'body', code } });
  const write = (name: string) => textOutput('out', '${DIR}/out', { fields: { field: { name } } });
  const failure = [expect.stringMatching(/status 503.*-allow=ignored-failures/)];
  expect((await run([call(), write('body')])).errors).toEqual(failure);
  expect((await run([call('status'), write('body')])).errors).toEqual(failure);
  expect((await run([call('status'), write('status')])).errors).toEqual([]);
  expect((await run([call(), write('body')], 'ignored-failures')).errors).toEqual([]);
});

needs('openssl', hasCommand('openssl'))(
  'Rest with a trust store checks the host name',
  async () => {
    const box = new Sandbox();
    let requests = 0;
    const keys = certificate(box, 'DNS:elsewhere');
    const port = await listen(
      https.createServer(keys, (_, response) => response.end(String(++requests))),
    );
    const tags = {
      url: `https://${HOST}:${port}`,
      method: 'GET',
      trustStoreFile: box.path('cert.pem'),
    };
    expect((await run([step('call', 'Rest', tags)])).errors).toEqual([
      expect.stringMatching(/in the name of DNS:elsewhere.*-allow=untrusted-servers/),
    ]);
    expect(requests).toBe(0);
    expect((await run([step('call', 'Rest', tags)], 'untrusted-servers')).errors).toEqual([]);
  },
);
