import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { SMTPServer } from 'smtp-server';
import { entry, grid, job, step, type Tags } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { rowsOf } from '../../support/steps';

async function reasons(addresses: string[], tags: Tags = {}): Promise<unknown[]> {
  const check = step('check', 'MailValidator', {
    emailfield: 'to',
    resultfieldname: 'ok',
    errorsFieldName: 'why',
    ...tags,
  });
  const rows = await rowsOf([
    grid(
      'in',
      { to: 'String' },
      addresses.map((address) => [address]),
    ),
    check,
  ]);
  expect(rows.map(({ ok }) => ok)).toEqual(rows.map(({ why }) => why === null));
  return rows.map(({ why }) => why);
}

async function asking(server: Server): Promise<Tags> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    smtpCheck: true,
    emailSender: 'etl@example.org',
    defaultSMTP: `127.0.0.1:${(server.address() as AddressInfo).port}`,
  };
}

test('knows the forms of an address', async () => {
  const good = [
    'a.b+c@example.org',
    "o'hara@mail.example.org",
    '"a b"@example.org',
    'a@[192.0.2.1]',
  ];
  const bad = [
    'a@example',
    'a..b@example.org',
    'a@example.org.',
    'é@example.org',
    'a@[192.0.2.256]',
    '"a\r\nb"@example.org',
  ];
  expect(await reasons([...good, ...bad, ''])).toEqual([
    ...good.map(() => null),
    ...bad.map((address) => `Malformed address ${address}!`),
    'Email address is empty!',
  ]);
});

test('asks a server whether it takes an address', async () => {
  const smtp = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS'],
    onRcptTo: ({ address }, _, done) =>
      done(address.startsWith('known') ? null : new Error('no such user')),
  });
  const found = await reasons(
    ['known@example.org', 'other@example.org'],
    await asking(smtp.server),
  );
  smtp.close();
  expect(found).toEqual([null, 'Address  : other@example.org is not valid!']);
});

test('gives up on a server that says nothing', async () => {
  const silent = createServer((socket) => socket.resume());
  const [found] = await reasons(['a@example.org'], { ...(await asking(silent)), timeout: 20 });
  silent.close();
  expect(found).toMatch(/did not answer within 20 ms$/);
});

test('the job entry fails at the first address that is not valid', async () => {
  const run = (emailAddress: string) =>
    new Sandbox().run(job([entry('check', 'MAIL_VALIDATOR', { emailAddress })]));
  expect((await run('a@example.org b@example.org')).success).toBe(true);
  expect((await run('a@example.org b@')).errors[0]).toContain('the address b@ is not valid');
});
