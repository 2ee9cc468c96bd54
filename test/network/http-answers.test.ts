/** Servers that are busy, or that bend the rules. */
import { expect, test } from '@jest/globals';
import net from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { HttpClient } from '../../src/network/http/client';
import { askedMillis } from '../../src/network/http/retry';
import { grid, step, transformation } from '../support/definitions';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';
import { HOST, listen, webServer } from '../support/servers';

type Answer = [status: number, headers?: Record<string, string>];
const now = { 'Retry-After': '0' };

/** After the answers given, it succeeds. */
const serverWith = (...answers: Answer[]) =>
  webServer((_, response) =>
    response.writeHead(...(answers.shift() ?? ([200] as Answer))).end('text'),
  );

const calling = (type: string, method: string, url: string) =>
  transformation([
    grid('in', { value: 'String' }, [['x']]),
    step('call', type, {
      method,
      url,
      bodyField: 'value',
      requestEntity: 'value',
      result: { name: 'body', code: 'status' },
    }),
  ]);

async function call(type: string, method: string, answers: Answer[], retries = '2') {
  const { url, seen } = await serverWith(...answers);
  const sandbox = new Sandbox({}, { PAN_HTTP_RETRIES: retries, PAN_HTTP_RETRY_SECONDS: '0.01' });
  const { output, log } = await sandbox.run(calling(type, method, `${url}/?key=hidden`), {
    tap: 'call',
  });
  return { status: output[0].status, seen, log };
}

test.each<[string, string, Answer[], number, number]>([
  ['HTTP', 'GET', [[429], [502]], 200, 3],
  ['HTTP', 'GET', [[500], [500], [504]], 504, 3],
  ['HTTP', 'GET', [[501]], 501, 1],
  ['HTTP', 'GET', [[404]], 404, 1],
  ['HTTP', 'GET', [[429, { 'Retry-After': '3600' }]], 429, 1],
  ['Rest', 'PUT', [[500]], 200, 2],
  ['Rest', 'POST', [[500, now]], 500, 1],
  ['Rest', 'PATCH', [[503]], 503, 1],
  ['HTTPPOST', 'POST', [[429], [503, now]], 200, 3],
])(
  '%s with %s, answered %j, ends with %d after %d requests',
  async (type, method, answers, wanted, count) => {
    const { status, seen } = await call(type, method, answers);
    expect([status, seen.length]).toEqual([wanted, count]);
    expect(new Set(seen.map(({ body }) => body)).size).toBe(1);
  },
);

test('nothing is repeated without the setting', async () => {
  expect(await call('Rest', 'GET', [[429, now]], '')).toMatchObject({ status: 429 });
});

test('a retry is logged, and does not repeat the POST that led to it', async () => {
  const { seen, log } = await call('Rest', 'POST', [
    [303, { Location: '/done' }],
    [500, now],
  ]);
  expect(seen.map(({ method }) => method)).toEqual(['POST', 'GET', 'GET']);
  expect(log).toContain('/done answered 500; retry 1 of 2 in 0 s');
});

test('a signal ends the pause', async () => {
  const { url, seen } = await serverWith([429, { 'Retry-After': '3000' }]);
  const settings = { PAN_HTTP_RETRIES: '1', PAN_HTTP_RETRY_SECONDS: '3000' };
  const sandbox = new Sandbox({ 'a.ktr': calling('Rest', 'GET', url) }, settings);
  const child = sandbox.spawn('pan', ['-file=a.ktr']);
  const ended = outcomeOf(child);
  await printed(child, 'retry 1 of 1 in 3000 s');
  child.kill('SIGTERM');
  const { code, stderr } = await ended;
  expect([code, seen.length]).toEqual([143, 1]);
  expect(stderr).not.toContain('without closing');
});

test('Retry-After has seconds, or a date in one of three forms', () => {
  const dates = [
    'Sun, 06 Nov 1994 08:49:37 GMT',
    'Sunday, 06-Nov-94 08:49:37 GMT',
    'Sun Nov  6 08:49:37 1994',
  ];
  const read = (text: string) => askedMillis(text, Date.UTC(1994, 10, 6, 8, 49, 30));
  expect(['7', ...dates].map(read)).toEqual([7000, 7000, 7000, 7000]);
  expect(['Sat, 05 Nov 1994 08:49:37 GMT', '-1', 'soon', ''].map(read)).toEqual([
    0,
    undefined,
    undefined,
    undefined,
  ]);
});

/** Asks twice. The server sends its answer byte by byte, and leaves the connection open. */
async function askTwice(answer: string) {
  let connections = 0;
  const server = net.createServer({ noDelay: true }, (socket) => {
    connections++;
    socket.on('data', async () => {
      for (const letter of answer) {
        socket.write(letter, 'latin1');
        await setImmediate();
      }
    });
  });
  const url = new URL(`http://${HOST}:${await listen(server)}`);
  const client = new HttpClient();
  const ask = async () => (await client.send({ url })).text();
  try {
    return [await ask(), await ask(), connections];
  } finally {
    client.close();
  }
}

const OK = 'HTTP/1.1 200 OK\r\n';

test.each([
  ['a sound head', `${OK}Content-Length: 4\r\n\r\na :b`, 1],
  ['a space before a colon', `${OK}Content-Length : 4\r\n\r\na :b`, 2],
  ['spaces in a name', `${OK}Made By: x\r\nContent-Length: 4\r\n\r\na :b`, 2],
  ['an interim answer', `HTTP/1.1 100 Go\n\n${OK}A : b\nContent-Length: 4\n\na :b`, 2],
  [
    'a length beside chunks',
    `${OK}Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n4 \r\na :b\r\n0\r\n\r\n`,
    2,
  ],
])('an answer with %s is read', async (_, answer, connections) => {
  expect(await askTwice(answer)).toEqual(['a :b', 'a :b', connections]);
});

test.each([`${OK}Content-Length: 1\r\nContent-Length: 2\r\n\r\nab`, 'SSH-2.0-x\r\n'])(
  'the answer %j is refused',
  (answer) => expect(askTwice(answer)).rejects.toThrow('Parse Error'),
);
