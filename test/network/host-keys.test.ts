import { expect, test } from '@jest/globals';
import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import ssh2 from 'ssh2';
import { step, transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';
import { HOST, listen } from '../support/servers';

const { generateKeyPairSync } = ssh2.utils;
const [first, second] = [0, 1].map(() => generateKeyPairSync('ecdsa', { bits: 256 }));
const longer = generateKeyPairSync('ecdsa', { bits: 384 });

async function site(knownHosts: (name: string) => string = () => '') {
  const server = { keys: [first], logins: 0 };
  const port = await listen(
    net.createServer((socket) => {
      const hostKeys = server.keys.map((key) => key.private);
      new ssh2.Server({ hostKeys }, (client) => {
        client.on('error', () => undefined);
        client.on('authentication', (login) => {
          server.logins++;
          login.accept();
        });
        client.on('session', (accept) =>
          accept().on('exec', (start) => {
            const channel = start();
            channel.exit(0);
            channel.end();
          }),
        );
      }).injectSocket(socket);
    }),
  );
  const box = new Sandbox();
  box.properties['vfs.sftp.knownHosts'] = box.write('known_hosts', knownHosts(`[${HOST}]:${port}`));
  const tags = { servername: HOST, port, userName: 'ann', password: 'sesame', command: 'true' };
  const definition = transformation([step('run', 'SSH', { ...tags, stdOutFieldName: 'out' })]);
  return { server, box, run: (...allow: string[]) => box.run(definition, { allow }) };
}

function hashed(name: string): string {
  const salt = Buffer.alloc(20, 7);
  return `|1|${salt.toString('base64')}|${createHmac('sha1', salt).update(name).digest('base64')}`;
}

test('the first key is stored, and another gets no login unless that is allowed', async () => {
  const { server, box, run } = await site();
  expect(await run()).toMatchObject({ errors: [], warnings: [] });
  expect(await run()).toMatchObject({ errors: [], warnings: [] });
  const stored = box.read('.kettle/known_servers');
  expect(stored).toMatch(/^\[127.0.0.1\]:\d+ ecdsa-sha2-nistp256 \S+\n$/);
  for (const key of [second, longer]) {
    Object.assign(server, { keys: [key], logins: 0 });
    expect((await run()).errors).toEqual([
      expect.stringMatching(/another host key.*known_servers line 1.*-allow=untrusted-servers/),
    ]);
    expect(server.logins).toBe(0);
  }
  expect((await run('untrusted-servers')).errors).toEqual([]);
  expect(box.read('.kettle/known_servers')).toBe(stored);
});

test.each<[string, (name: string) => string, RegExp | undefined]>([
  ['a hashed name', (name) => `${hashed(name)} ${second.public}`, /known_hosts line 1/],
  ['a wildcard', () => `# note\nother,[127.0.?.*]:* ${second.public}`, /known_hosts line 2/],
  ['a negation', (name) => `*,!${name} ${second.public}`, undefined],
  ['another port', () => `[${HOST}]:1 ${second.public}`, undefined],
  ['one of two keys', (name) => `${name} ${second.public}\r\n${name} ${first.public}`, undefined],
  ['a less preferred type', (name) => `${name} ${longer.public}`, undefined],
  ['an authority', () => `@cert-authority * ${second.public}`, undefined],
  ['a revocation', (name) => `${name} ${first.public}\n@revoked * ${first.public}`, /revokes/],
])('known_hosts with %s', async (_, lines, error) => {
  const { server, run } = await site(lines);
  server.keys = [first, longer];
  expect((await run()).errors).toEqual(error ? [expect.stringMatching(error)] : []);
  expect(server.logins > 0).toBe(!error);
});

test('where nothing can be stored, a warning gives the remedy', async () => {
  const { server, box, run } = await site();
  fs.mkdirSync(box.path('.kettle/known_servers'));
  const { errors, warnings } = await run();
  expect(errors).toEqual([]);
  expect(JSON.stringify(warnings)).toMatch(/cannot be stored.*KETTLE_HOME.*ecdsa-sha2-nistp256/);
  server.keys = [second];
  expect((await run()).errors[0]).toContain('another host key');
});
