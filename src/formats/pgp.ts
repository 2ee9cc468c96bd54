/** OpenPGP through the user's own `gpg` and key ring, as in Kettle. */
import { PassThrough } from 'node:stream';
import { DataError, KettleError, quote } from '../core/errors';
import type { Content, VirtualFile } from '../core/files/virtual-file';
import { defineGuard, defineMend } from '../core/guards';
import { expanded } from '../core/model/options';
import { runProgram } from '../core/process/run-program';
import type { Activity } from '../core/run/activity';

export const gpgOption = expanded('gpglocation', {
  default: 'gpg',
  about: 'The program, by its path or by its name on the PATH.',
});

export const PGP_ACTIONS = ['encrypt', 'sign', 'signandencrypt'] as const;

export interface Sealing {
  readonly action: (typeof PGP_ACTIONS)[number];
  /** The user id. Where a file is only signed, it can name the signer. */
  readonly recipient: string;
  readonly asText: boolean;
  /** The file name that the message notes. */
  readonly name?: string;
}

/** gpg says why it has failed in its last lines. */
const KEPT_LINES = 8;

const namedKeySigns = defineMend({
  kind: 'ignored-settings',
  sentence: 'a file is signed with the key that the user id names, and not with the default key',
});

const unknownSigner = defineGuard<{ userId: string }>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ userId }) =>
    `no key has the user id ${quote(userId)}, so another would sign; ` +
    'correct it, or leave it empty for the default key',
});

export class Gpg {
  private readonly program: string;

  constructor(
    location: string,
    private readonly user: Pick<Activity, 'file' | 'signal'>,
  ) {
    this.program = location.startsWith('file:') ? String(user.file(location)) : location;
  }

  async *seal(
    content: Content,
    { action, recipient, asText, name }: Sealing,
  ): AsyncIterable<Buffer> {
    const signer = action === 'sign' && recipient ? await this.signerFor(recipient) : [];
    const to = recipient ? ['--recipient', recipient] : [];
    const command = {
      encrypt: [...to, '--encrypt'],
      sign: [...signer, asText ? '--clearsign' : '--sign'],
      signandencrypt: [...to, '--encrypt', '--sign'],
    }[action];
    const details = [...(asText ? ['--armor'] : []), ...(name ? ['--set-filename', name] : [])];
    yield* this.filter([...details, ...command], content);
  }

  /** The passphrase is the first line of gpg's input, as arguments are open to all users. */
  decrypt(content: Content, passphrase: string): AsyncIterable<Buffer> {
    if (!passphrase) {
      return this.filter(['--decrypt'], content);
    }
    if (passphrase.includes('\n')) {
      throw new DataError('the passphrase has a line break');
    }
    async function* input(): AsyncIterable<Buffer> {
      yield Buffer.from(`${passphrase}\n`);
      yield* Buffer.isBuffer(content) ? [content] : content;
    }
    return this.filter(
      ['--pinentry-mode', 'loopback', '--passphrase-fd', '0', '--decrypt'],
      input(),
    );
  }

  async verify(file: VirtualFile, signature?: VirtualFile): Promise<void> {
    if (signature && !signature.localPath) {
      throw new KettleError(`the signature ${signature} must be a local file`);
    }
    const signatures = signature ? [String(signature)] : [];
    await this.run(['--verify', '--', ...signatures, '-'], file.read());
  }

  /** Somebody else's key can only be the reader's, and leaves the signing to the default key. */
  private async signerFor(userId: string): Promise<string[]> {
    if (await this.finds('--list-secret-keys', userId)) {
      return namedKeySigns.applies() ? ['--local-user', userId] : [];
    }
    if (!(await this.finds('--list-keys', userId))) {
      unknownSigner.trip({ userId });
    }
    return [];
  }

  private async finds(listing: string, userId: string): Promise<boolean> {
    const status = await runProgram({
      command: [this.program, '--batch', listing, '--', userId],
      signal: this.user.signal,
      onOutput: () => undefined,
      onError: () => undefined,
    });
    return status === 0;
  }

  /** It throws at its end if gpg has failed, and then nothing that it gave may be used. */
  private async *filter(args: readonly string[], input: Content): AsyncIterable<Buffer> {
    const output = new PassThrough();
    const unwanted = new AbortController();
    const done = this.run(args, input, output, unwanted.signal);
    done.catch((error: Error) => output.destroy(error));
    try {
      yield* output;
      await done;
    } finally {
      unwanted.abort();
    }
  }

  private async run(
    args: readonly string[],
    input: Content,
    output?: PassThrough,
    unwanted?: AbortSignal,
  ): Promise<void> {
    let lines: string[] = [];
    const status = await runProgram({
      command: [this.program, '--batch', ...args],
      signal: AbortSignal.any([this.user.signal, ...(unwanted ? [unwanted] : [])]),
      input,
      onOutput: output ?? (() => undefined),
      onError: (line) => (lines = [...lines, line.replace(/^gpg:\s*/, '')].slice(-KEPT_LINES)),
    });
    if (status !== 0) {
      throw new DataError(`gpg ended with exit status ${status}: ${lines.join('; ')}`);
    }
  }
}
