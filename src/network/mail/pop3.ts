import type { Socket } from 'node:net';
import tls from 'node:tls';
import { KettleError, UnsupportedError } from '../../core/errors';
import { defineGuard } from '../../core/guards';
import type { Activity } from '../../core/run/activity';
import { connectTo, hostAndPort } from '../connect';
import { connectMillis, gather, SocketWatchdog, NetworkError } from '../socket-watchdog';
import { tlsOptions } from '../trust';
import type { Account, Handle, Mailbox, Term } from './mailbox';
import { addressTexts, headersOf, partsOf, textOf } from './mime';

const END = '\r\n.\r\n';

const unappliedDates = defineGuard({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: () =>
    'POP3 knows no date of receipt, so messages of any date would be taken; ' +
    'use IMAP, or remove that filter',
});

class Pop3 {
  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  constructor(
    private readonly socket: Socket,
    readonly watchdog: SocketWatchdog,
  ) {
    this.chunks = socket[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  }

  /** The text after `+OK`. Without a command, that of the greeting. */
  async ask(command?: string, argument?: string | number): Promise<string> {
    if (/[\r\n]/.test(String(argument))) {
      throw new KettleError(`the argument of ${command} holds a line break`);
    }
    if (command) {
      this.socket.write(`${command}${argument === undefined ? '' : ` ${argument}`}\r\n`);
    }
    const reply = (await this.until('\n', command ? undefined : connectMillis())).toString().trim();
    if (reply.startsWith('+OK')) {
      return reply.slice(3).trim();
    }
    const what =
      command === 'USER' || command === 'PASS' ? 'the login' : (command ?? 'the connection');
    throw new NetworkError(`${this.watchdog.server} refused ${what}: ${reply}`);
  }

  async retrieve(number: number): Promise<Buffer> {
    await this.ask('RETR', number);
    this.held = Buffer.concat([Buffer.from('\r\n'), this.held]);
    const stuffed = (await this.until(END)).toString('latin1').slice(0, -3);
    return Buffer.from(stuffed.replaceAll('\r\n.', '\r\n').slice(2), 'latin1');
  }

  private until(end: string, patience?: number): Promise<Buffer> {
    return gather(this.chunksUntil(end, patience), this.watchdog.server);
  }

  private async *chunksUntil(end: string, patience?: number): AsyncGenerator<Buffer> {
    for (;;) {
      const at = this.held.indexOf(end);
      const cut = at < 0 ? Math.max(this.held.length - end.length, 0) : at + end.length;
      yield this.held.subarray(0, cut);
      this.held = this.held.subarray(cut);
      if (at >= 0) {
        return;
      }
      const next = await this.watchdog.wait(this.chunks.next(), patience);
      if (next.done) {
        this.watchdog.cut();
        throw new NetworkError(`${this.watchdog.server}: the server closed the connection`);
      }
      this.held = Buffer.concat([this.held, next.value]);
    }
  }
}

const holds = ({ text, negated = false }: Term, texts: readonly string[]): boolean =>
  !text ||
  texts.some((candidate) => candidate.toLowerCase().includes(text.toLowerCase())) !== negated;

/** POP3 cannot search, so each message is fetched to be looked at. */
async function matches(
  { sender, subject, recipient, body }: Account,
  source: Buffer,
): Promise<boolean> {
  const headers = await headersOf(source);
  const texts = body?.text
    ? (await partsOf(source)).filter(({ node }) =>
        (node.contentType || 'text/').startsWith('text/'),
      )
    : [];
  return (
    holds(sender, addressTexts(headers.from)) &&
    holds({ text: recipient }, addressTexts(headers.to)) &&
    holds(subject, [headers.subject ?? '']) &&
    (!body || holds(body, await Promise.all(texts.map(textOf))))
  );
}

export default async function openPop3(account: Account, activity: Activity): Promise<Mailbox> {
  const { host, secure, sender, subject, recipient, body } = account;
  if (account.received.condition !== 'ignore') {
    unappliedDates.trip({});
  }
  const usualPort = secure ? 995 : 110;
  const server = { host, port: account.port > 0 ? account.port : usualPort };
  const watchdog = new SocketWatchdog(`the POP3 server ${hostAndPort(server)}`, activity.signal);
  const options = secure && (await tlsOptions(host));
  const socket = watchdog.watch(await connectTo(server, { signal: activity.signal }));
  const pop = new Pop3(
    options
      ? tls.connect({ ...options, socket }).on('error', (error: Error) => watchdog.cut(error))
      : socket,
    watchdog,
  );
  try {
    await pop.ask();
    await pop.ask('USER', account.user);
    await pop.ask('PASS', account.password);
  } catch (error) {
    watchdog.cut();
    throw error;
  }
  const filters = Boolean(sender.text || subject.text || recipient || body?.text);
  return {
    folders: async () => ['INBOX'],
    async search() {
      const found: Handle[] = [];
      for (let number = 1, count = parseInt(await pop.ask('STAT')); number <= count; number++) {
        if (!filters || (await matches(account, await pop.retrieve(number)))) {
          found.push({ id: number, number });
        }
      }
      return found;
    },
    fetch: async ({ number }) => ({ number, source: await pop.retrieve(number), flags: new Set() }),
    markRead: async () => undefined,
    delete: async ({ id }) => void (await pop.ask('DELE', id)),
    mover: () =>
      Promise.reject(new UnsupportedError('POP3 has no folders to move messages to; use IMAP')),
    async close() {
      // Only now does the server delete.
      if (!watchdog.isCut && !activity.signal.aborted) {
        await pop.ask('QUIT').finally(() => watchdog.cut());
      }
      watchdog.cut();
    },
  };
}
