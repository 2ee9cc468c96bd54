import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import net, { type AddressInfo } from 'node:net';
import { openBinaryRows } from '../../../src/formats/binary-rows/read';
import { encodeLayout, rowEncoder } from '../../../src/formats/binary-rows/write';
import { column, Layout } from '../../../src/core/values';
import { grid, step, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { freePort } from '../../support/servers';
import { errorOf, rowsOf } from '../../support/steps';

async function serve(
  bytes = Buffer.alloc(0),
): Promise<{ port: number; close(): Promise<unknown> }> {
  const server = net.createServer((socket) => socket.end(bytes)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    close: () => once(server.close(), 'close'),
  };
}

const reader = (port: number, compressed = false) =>
  step('read', 'SocketReader', { hostname: '127.0.0.1', port, compressed });
const layout = Layout.of([column('n', 'Integer'), column('s', 'String')]);
const sample = Buffer.concat([
  encodeLayout(layout),
  rowEncoder(layout)([
    [1, 'é'],
    [null, null],
  ]),
]);

test.each([false, true])(
  'rows of every type arrive as they were sent (compressed: %s)',
  async (compressed) => {
    const fields = {
      s: 'String',
      i: 'Integer',
      n: 'Number',
      b: 'BigNumber',
      d: 'Date',
      t: 'Timestamp',
      y: 'Boolean',
      x: 'Binary',
    };
    const values = [
      'é€',
      '-9007199254740993',
      '1.5',
      '1.10',
      '1960/01/02 03:04:05.006',
      '1960/01/02 03:04:05.123456789',
      'Y',
      'ab',
    ];
    const rows = grid('in', fields, [values, values.map(() => null)]);
    const port = await freePort();
    const received = await rowsOf(
      [rows, step('write', 'SocketWriter', { port, compressed }), reader(port, compressed)],
      ['in > write'],
    );
    expect(received).toEqual(await rowsOf([rows]));
  },
);

test("a row is a null flag and Java's bytes for each value", () => {
  expect(
    rowEncoder(layout)([
      [-2, 'é'],
      [null, null],
    ]).toString('hex'),
  ).toBe('00fffffffffffffffe' + '0000000002c3a9' + '0101');
});

test('bytes may arrive one by one', async () => {
  async function* trickle() {
    for (const byte of sample) {
      yield Buffer.of(byte);
    }
  }
  const rows = await openBinaryRows(trickle(), 'the stream');
  expect([rows.layout.names, ...(await rows.next(1)), ...(await rows.next(1))]).toEqual([
    ['n', 's'],
    [1, 'é'],
    [null, null],
  ]);
});

test.each([
  [sample.subarray(0, -1), 'it ends in the middle of a row'],
  [Buffer.from('HTTP/1.1 400 Bad Request\r\n\r\n'), "does not hold Kettle's binary rows"],
])('what is cut off or foreign fails the reader', async (bytes, message) => {
  const { port, close } = await serve(bytes);
  expect(await errorOf([reader(port)])).toContain(message);
  await close();
});

test('a writer whose run fails also fails its reader', async () => {
  const port = await freePort();
  const slow = step('slow', 'Delay', { timeout: 300, scaletime: 'milliseconds' });
  const rows = [
    grid('in', { n: 'Integer' }, [[1], [2], [3]]),
    slow,
    step('abort', 'Abort', { row_threshold: 2 }),
  ];
  const writer = new Sandbox({
    'w.ktr': transformation([...rows, step('write', 'SocketWriter', { port })]),
  }).pan('-file=w.ktr');
  expect(await errorOf([reader(port)])).toContain(`127.0.0.1 port ${port}`);
  expect((await writer).code).toBe(1);
});

test('a writer does not start on a port in use, and gives up without a reader', async () => {
  const { port, close } = await serve();
  const writer = [step('write', 'SocketWriter', { port })];
  expect(await errorOf(writer)).toContain(`cannot listen on 127.0.0.1 port ${port}`);
  await close();
  expect(
    await errorOf(writer, undefined, new Sandbox({}, { PAN_SOCKET_IDLE_SECONDS: '0.05' })),
  ).toContain('no reader has connected');
});
