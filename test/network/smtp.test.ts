import { expect, test } from '@jest/globals';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import {
  entry,
  grid,
  job,
  logEntry,
  step,
  type Tags,
  transformation,
} from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import { certificate, HOST, listen, silentServer } from '../support/servers';
import { errorOf, rowsOf } from '../support/steps';

async function serve(settings: Tags = {}) {
  const mails: (ParsedMail & { session: Tags })[] = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: settings.key ? [] : ['STARTTLS'],
    disableReverseLookup: true,
    onAuth: ({ username, password }: Tags, _: unknown, done: any) =>
      password === 'sesame' ? done(null, { user: username }) : done(new Error('no')),
    onRcptTo: ({ address }: Tags, _: unknown, done: any) =>
      done(address.startsWith('nobody') ? new Error('unknown') : undefined),
    async onData(stream: any, session: Tags, done: any) {
      const mail = await simpleParser(stream, { keepCidLinks: true });
      mails.push({ ...mail, session: { ...session } });
      done();
    },
    ...settings,
  });
  server.on('error', () => undefined);
  return { port: await listen(server.server), mails };
}

const mail = (port: number, tags: Tags = {}) =>
  entry('mail', 'MAIL', {
    server: HOST,
    port,
    replyto: 'etl@example.test',
    destination: 'ann@example.test',
    ...tags,
  });

test('the entry reports on the job, embeds images, and keeps a subject on its line', async () => {
  const { port, mails } = await serve();
  const embeddedimage = ['logo', 'unused'].map((content_id) => ({
    image_name: '${DIR}/logo.png',
    content_id,
  }));
  const tags = {
    use_HTML: true,
    comment: '<img src="cid:logo">',
    subject: 'Done\r\nX-More: 1',
    contact_person: 'A <b>',
    embeddedimages: { embeddedimage },
  };
  expect(
    (await new Sandbox({ 'logo.png': 'png' }).run(job([logEntry('load', 'x'), mail(port, tags)])))
      .errors,
  ).toEqual([]);
  expect(mails[0].html).toMatch(
    /JobEntry {3}: mail<br>.*Person to contact : A &lt;b&gt;<br>.*test : load : \[result=true\]/s,
  );
  expect(mails[0].attachments.map(({ cid }) => cid)).toEqual(['logo']);
  expect(mails[0].headers.has('x-more')).toBe(false);
});

test('a refused recipient, a silent server and a server without STARTTLS are named', async () => {
  const { port, mails } = await serve();
  const error = async (port: number, tags: Tags, limits = {}) =>
    (await new Sandbox({}, limits).run(job([mail(port, tags)]))).errors[0];
  expect(await error(port, { use_secure_auth: true, secureconnectiontype: 'TLS' })).toContain(
    'STARTTLS',
  );
  expect(mails).toEqual([]);
  expect(await error(port, { destinationCc: 'nobody@example.test' })).toContain(
    'refused nobody@example.test',
  );
  expect(await error(await silentServer(), {}, { PAN_NETWORK_IDLE_SECONDS: '0.2' })).toContain(
    'no answer for 0.2 s',
  );
});

for (const secureconnectiontype of ['TLS', 'SSL']) {
  needs('openssl', hasCommand('openssl'))(
    `it logs in over ${secureconnectiontype} if the certificate is trusted`,
    async () => {
      const sandbox = new Sandbox();
      const { port, mails } = await serve({
        ...certificate(sandbox),
        secure: secureconnectiontype === 'SSL',
      });
      const definition = job([
        mail(port, {
          use_secure_auth: true,
          secureconnectiontype,
          use_auth: true,
          auth_user: 'ann',
          auth_password: 'sesame',
        }),
      ]);
      expect((await sandbox.run(definition)).errors[0]).toMatch(/self-signed/);
      expect(
        (
          await new Sandbox({}, { 'javax.net.ssl.trustStore': sandbox.path('cert.pem') }).run(
            definition,
          )
        ).errors,
      ).toEqual([]);
      expect(mails.map(({ session }) => [session.user, session.secure])).toEqual([['ann', true]]);
    },
  );
}

test('the step attaches files, an archive of them, or a field', async () => {
  const { port, mails } = await serve();
  const sandbox = new Sandbox({ 'in/a.csv': 'a\n', 'in/b.txt': '', 'in/sub/c.csv': 'c' });
  const send = (tags: Tags, to = 'ann@example.test') => [
    grid('in', { host: 'String', port: 'Integer', from: 'String', to: 'String' }, [
      [HOST, port, 'etl@example.test', to],
    ]),
    step('mail', 'Mail', {
      server: 'host',
      port: 'port',
      replyto: 'from',
      destination: 'to',
      comment: 'to',
      sourcefilefoldername: '${DIR}/in',
      sourcewildcard: '.*csv',
      ...tags,
    }),
  ];
  const zip = { zip_files: true, zip_name: 'all.zip' };
  const content = {
    attachContentFromField: true,
    attachContentField: 'to',
    attachContentFileNameField: 'host',
  };
  for (const tags of [{ include_subfolders: true }, zip, { ...zip, zip_limit_size: 1 }, content]) {
    await rowsOf(send(tags), undefined, sandbox);
  }
  expect(mails.map(({ attachments }) => attachments.map(({ filename }) => filename))).toEqual([
    ['a.csv', 'c.csv'],
    ['all.zip'],
    ['a.csv'],
    [HOST],
  ]);
  expect([mails[0].attachments[0].content.toString(), mails[0].text?.trim()]).toEqual([
    'a\n',
    'ann@example.test',
  ]);
  expect(await errorOf(send({}, 'a@b@c'), undefined, sandbox)).toContain(
    '"a@b@c" is not a mail address',
  );
});

test('a missing image or attachment keeps the mail back, unless that is allowed', async () => {
  const { port, mails } = await serve();
  const embeddedimages = { embeddedimage: { image_name: '${DIR}/none', content_id: 'logo' } };
  const withImage = job([mail(port, { use_HTML: true, comment: 'cid:logo', embeddedimages })]);
  const withFile = transformation([
    grid('in', { host: 'String', port: 'String', to: 'String' }, [[HOST, port, 'a@example.test']]),
    step('mail', 'Mail', {
      ...{ server: 'host', port: 'port', replyto: 'to', destination: 'to' },
      sourcefilefoldername: '${DIR}/none',
    }),
  ]);
  for (const [sent, definition] of [withImage, withFile].entries()) {
    expect((await new Sandbox().run(definition)).errors).toEqual([
      expect.stringMatching(/none does not exist.*-allow=missing-input/),
    ]);
    expect(mails).toHaveLength(sent);
    expect((await new Sandbox().run(definition, { allow: ['missing-input'] })).errors).toEqual([]);
  }
});
