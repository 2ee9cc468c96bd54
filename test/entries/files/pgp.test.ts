import { expect } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { entry, job, step, type Tags, texts } from '../../support/definitions';
import { hasCommand, needs } from '../../support/needs';
import { LOGIN, ScratchRepository, storedTexts } from '../../support/repository';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const withGpg = needs('gpg', hasCommand('gpg'));
const PASSPHRASE = 'a "$(secret)" phrase';
const ANN = 'ann@example.com';
const home = new Sandbox();
process.env.GNUPGHOME = home.dir;
home.write('gpg-agent.conf', 'default-cache-ttl 0\ns2k-count 65536\n');

const gpg = (args: string[], input?: string | Buffer): Buffer =>
  execFileSync('gpg', ['--batch', '--pinentry-mode=loopback', ...args], {
    input,
    stdio: 'pipe',
    maxBuffer: Infinity,
    env: process.env,
  });
const decrypted = (message: string | Buffer) => gpg(['--passphrase', PASSPHRASE, '-d'], message);

// The agent ends by itself once its folder is gone.
if (hasCommand('gpg')) {
  gpg(['--passphrase', '', '--quick-generate-key', 'signer@example.com', 'ed25519']);
  gpg(['--passphrase', PASSPHRASE, '--quick-generate-key', ANN, 'future-default']);
}

const files = (type: string, source: string, line: Tags, tags: Tags = {}) =>
  job([
    entry('pgp', type, {
      create_destination_folder: true,
      fields: {
        field: {
          source_filefolder: `\${DIR}/${source}`,
          destination_filefolder: '${DIR}/out',
          ...line,
        },
      },
      ...tags,
    }),
  ]);
const bytesOf = (sandbox: Sandbox, name: string) => fs.readFileSync(sandbox.path(name));

withGpg('gpg decrypts the files that we encrypt', async () => {
  const large = randomBytes(1_000_000);
  const sandbox = new Sandbox({ 'in/$(a) "b".txt': 'é', 'in/sub/c.txt': large, 'in/d.csv': '' });
  const line = { userid: ANN, wildcard: '.*txt', action_type: 'signandencrypt' };
  const run = (tags: Tags) => sandbox.run(files('PGP_ENCRYPT_FILES', 'in', line, tags));
  expect((await run({ include_subfolders: true })).errors).toEqual([]);
  expect(String(decrypted(bytesOf(sandbox, 'out/$(a) "b".txt')))).toBe('é');
  expect(decrypted(bytesOf(sandbox, 'out/sub/c.txt')).equals(large)).toBe(true);
  expect((await run({ iffileexists: 'fail' })).errors[0]).toContain('exists already');
  await run({ iffileexists: 'unique_name', asciiMode: true });
  const [, added] = fs.readdirSync(sandbox.path('out')).sort();
  expect(sandbox.read(`out/${added}`)).toMatch(/^-----BEGIN PGP MESSAGE/);
  expect(sandbox.exists('out/d.csv')).toBe(false);
});

withGpg('we decrypt what gpg encrypts, and leave nothing of a failure', async () => {
  const content = randomBytes(1_000_000);
  const message = gpg(['-r', ANN, '-e'], content);
  const sandbox = new Sandbox({ whole: message, cut: message.subarray(0, -100) });
  const run = (source: string, passphrase: string, tags?: Tags) =>
    sandbox.run(files('PGP_DECRYPT_FILES', source, { passphrase }, tags));
  expect((await run('whole', 'another phrase')).errors[0]).toMatch(
    /cannot decrypt .*whole: gpg ended/,
  );
  expect((await run('cut', PASSPHRASE)).success).toBe(false);
  expect((await run('whole', PASSPHRASE, { gpglocation: '/none/gpg' })).errors[0]).toContain(
    'no such program',
  );
  expect(fs.readdirSync(sandbox.path('out'))).toEqual([]);
  fs.chmodSync(sandbox.write('noting', '#!/bin/sh\necho "$@" >"$0.args"\nexec gpg "$@"\n'), 0o755);
  expect((await run('whole', PASSPHRASE, { gpglocation: '${DIR}/noting' })).errors).toEqual([]);
  expect(bytesOf(sandbox, 'out/whole').equals(content)).toBe(true);
  expect(sandbox.read('noting.args')).not.toContain('secret');
});

withGpg('signatures are made and verified', async () => {
  const sandbox = new Sandbox({ a: 'text\n', b: 'other\n', sig: gpg(['--detach-sign'], 'text\n') });
  await sandbox.run(files('PGP_ENCRYPT_FILES', 'a', { action_type: 'sign' }, { asciiMode: true }));
  sandbox.write('forged', sandbox.read('out/a').replace('text', 'next'));
  const verifies = async (name: string, useDetachedSignature = false) => {
    const tags = {
      filename: `\${DIR}/${name}`,
      detachedfilename: '${DIR}/sig',
      useDetachedSignature,
    };
    return (await sandbox.run(job([entry('pgp', 'PGP_VERIFY_FILES', tags)]))).success;
  };
  expect([await verifies('out/a'), await verifies('a', true)]).toEqual([true, true]);
  for (const name of ['forged', 'a', 'sig', 'lost']) {
    expect(await verifies(name)).toBe(false);
  }
  expect([await verifies('b', true), await verifies('lost', true)]).toEqual([false, false]);
});

withGpg('the user id chooses the key that signs, unless it is the key of another', async () => {
  for (const id of ['second@example.com', 'partner@example.com']) {
    gpg(['--passphrase', '', '--quick-generate-key', id, 'ed25519']);
  }
  const [partner] = /[\dA-F]{40}/.exec(String(gpg(['--list-keys', 'partner@example.com']))) ?? [''];
  gpg(['--yes', '--delete-secret-keys', partner]);
  const signerFor = async (userid: string, allow: string[] = []) => {
    const sandbox = new Sandbox({ a: 'text' });
    const signing = files('PGP_ENCRYPT_FILES', 'a', { action_type: 'sign', userid });
    const { errors } = await sandbox.run(signing, { allow });
    return errors[0] ?? String(gpg(['--status-fd=1', '--verify', sandbox.path('out/a')]));
  };
  expect(await signerFor('second@example.com')).toMatch(/GOODSIG \w+ second@/);
  expect(await signerFor('second@example.com', ['ignored-settings'])).toMatch(
    /GOODSIG \w+ signer@/,
  );
  expect(await signerFor('partner@example.com')).toMatch(/GOODSIG \w+ signer@/);
  expect(await signerFor('nobody@example.com')).toContain('no key has the user id');
});

withGpg('the steps encrypt and decrypt a field', async () => {
  const tags = { streamfield: 's', resultfieldname: 'r' };
  const encrypt = (keyname: string) => step('pgp', 'PGPEncryptStream', { ...tags, keyname });
  const [{ r }] = await rowsOf([texts('é\nb'), encrypt(ANN)]);
  expect(String(decrypted(String(r)))).toBe('é\nb');
  const message = String(gpg(['-a', '-r', ANN, '-e'], 'ü'));
  const decrypt = step('pgp', 'PGPDecryptStream', { ...tags, passhrase: PASSPHRASE });
  expect(await rowsOf([texts(message), decrypt])).toMatchObject([{ r: 'ü' }]);
  expect(await errorOf([texts(message, 'no message'), decrypt])).toMatch(/row 2.*gpg ended/);
  expect(await errorOf([texts('a'), encrypt('Nobody Known')])).toContain('Nobody Known');
});

withGpg('the steps and entries run from a database repository', async () => {
  const store = new ScratchRepository({ 'plain.txt': 'é' });
  const { sandbox } = store;
  const { stdout } = await store.runSteps(
    storedTexts('round trip'),
    ['PGPEncryptStream', { keyname: ANN, streamfield: 's', resultfieldname: 'sealed' }],
    ['PGPDecryptStream', { passhrase: PASSPHRASE, streamfield: 'sealed', resultfieldname: 'back' }],
    ['WriteToLog', { loglevel: 'log_level_basic', displayHeader: 'Y', field_name: 'back' }],
  );
  expect(stdout).toContain('back = round trip');
  const lines = (from: string[], to: string[]) => ({
    destination_is_a_file: 'Y',
    source_filefolder: from.map((name) => sandbox.path(name)),
    destination_filefolder: to.map((name) => sandbox.path(name)),
  });
  const id_job = store.add('job', { name: 'files', id_directory: 0 });
  const copies = [
    store.entry(id_job, 'START', 'SPECIAL', { start: 'Y' }),
    store.entry(id_job, 'seal', 'PGP_ENCRYPT_FILES', {
      ...lines(['plain.txt', 'plain.txt'], ['sealed', 'signed']),
      action_type: ['encrypt', 'sign'],
      userid: [ANN, ''],
    }),
    store.entry(id_job, 'verify', 'PGP_VERIFY_FILES', { filename: sandbox.path('signed') }),
    store.entry(id_job, 'open', 'PGP_DECRYPT_FILES', {
      ...lines(['sealed'], ['back.txt']),
      passphrase: PASSPHRASE,
    }),
  ].map(([, copy]) => copy);
  for (const [at, id_jobentry_copy_to] of copies.slice(1).entries()) {
    const hop = { id_jobentry_copy_from: copies[at], id_jobentry_copy_to };
    store.add('job_hop', { id_job, ...hop, enabled: 1, unconditional: Number(at === 0) });
  }
  expect(await sandbox.kitchen(...LOGIN, '-job=files')).toMatchObject({ code: 0, stderr: '' });
  expect(sandbox.read('back.txt')).toBe('é');
});
