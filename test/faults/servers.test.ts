import { expect, test } from '@jest/globals';
import http from 'node:http';
import net from 'node:net';
import { step, type Tags, textInput, textOutput, transformation } from '../support/definitions';
import { onEachDatabase } from '../support/each-database';
import { Sandbox } from '../support/sandbox';
import { HOST, listen } from '../support/servers';
import { csvOf, numbers, run, tableOutput } from './support';

const ROWS = 100_000;
const CUT_AFTER_BYTES = 200_000;

/** The connection, led through a relay that ends it in the middle of the rows. */
async function throughRelay(connection: Tags, ending: 'end' | 'resetAndDestroy'): Promise<Tags> {
  const { server: host, port } = connection;
  const relay = net.createServer((client) => {
    const server = host.startsWith('/')
      ? net.connect(`${host}/.s.PGSQL.${port}`)
      : net.connect(Number(port), host);
    let left = CUT_AFTER_BYTES;
    const pass = (to: net.Socket) => (chunk: Buffer) => {
      if (left < 0) {
        return;
      }
      if ((left -= chunk.length) >= 0) {
        to.write(chunk);
      } else {
        client[ending]();
      }
    };
    client.on('data', pass(server)).on('close', () => server.destroy());
    server.on('data', pass(client)).on('error', () => client.destroy());
  });
  return { connection: { ...connection, server: HOST, port: await listen(relay) } };
}

const digits = [...'0123456789'].map((digit) => `select ${digit} as d`).join(' union all ');
const read = step('read', 'TableInput', {
  connection: 'db',
  sql: `with t as (${digits}) select a.d, 'a word or two' as word from t a, t b, t c, t d, t e`,
});
const lookup = { table: 't', key: { name: 'n', field: 'n', condition: '=' } };
const errorHop = {
  step_error_handling: { error: { source_step: 'write', target_step: 'bad', is_enabled: true } },
};
const WORK: [what: string, steps: Tags[], tags?: Tags][] = [
  ['reading', [read, textOutput('out', '${DIR}/out')]],
  ['loading', [...numbers(ROWS), tableOutput()]],
  ['loading with an error hop', [...numbers(ROWS), tableOutput(), step('bad', 'Dummy')], errorHop],
  [
    'loading that ignores errors',
    [...numbers(ROWS), tableOutput({ ignore_errors: true, use_batch: false })],
  ],
  [
    'looking up with an error hop',
    [
      ...numbers(ROWS),
      step('write', 'DBLookup', {
        connection: 'db',
        lookup: { ...lookup, value: { name: 'word', rename: 'found', type: 'String' } },
      }),
      step('bad', 'Dummy'),
    ],
    errorHop,
  ],
];

WORK.forEach(([what, steps, tags], at) =>
  onEachDatabase(
    `a database that goes away fails ${what}`,
    async ({ kind, box, connection, sql }) => {
      await sql('create table t (n bigint, word varchar(20))');
      const relayed = await throughRelay(
        connection,
        (at % 2 === 0) === (kind === 'mysql') ? 'end' : 'resetAndDestroy',
      );
      const { code, stderr } = await run(
        box,
        transformation(steps, undefined, { ...relayed, ...tags }),
      );
      expect(stderr).toMatch(/step "(read|write)": .*(lost|closed|terminated|reset|EPIPE)/i);
      expect(stderr).not.toContain('internal error');
      expect(code).toBe(1);
    },
    ['postgres', 'mysql'],
  ),
);

test.each(['with a length', 'in chunks'])(
  'a web server that goes away fails a file that it sends %s',
  async (how) => {
    const text = csvOf(20_000);
    const server = http.createServer((request, response) => {
      if (how === 'with a length') {
        response.setHeader('content-length', text.length);
      }
      if (request.method === 'HEAD') {
        response.end();
      } else {
        response.write(text.slice(0, text.indexOf('\n', 100_000) + 1), () =>
          response.socket?.end(),
        );
      }
    });
    const url = `http://${HOST}:${await listen(server)}/in.csv`;
    const steps = [
      textInput('CsvInput', url, { n: 'Integer', word: 'String' }),
      textOutput('write', '${DIR}/out'),
    ];
    const { code, stderr } = await run(new Sandbox(), transformation(steps));
    expect(stderr).toMatch(/step "read": .*127\.0\.0\.1.*(closed|broke|reset|aborted)/);
    expect(code).toBe(1);
  },
);
