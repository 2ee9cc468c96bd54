import { ImapFlow, type SearchObject } from 'imapflow';
import { messageOf } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';
import type { Activity } from '../../core/run/activity';
import { formatDate } from '../../core/values/date-format';
import { hostAndPort } from '../connect';
import { connectMillis, idleMillis, SocketWatchdog, NetworkError } from '../socket-watchdog';
import { tlsOptions } from '../trust';
import { type Account, type Handle, type Mailbox, receivedTime, SELECTIONS } from './mailbox';

const UID = { uid: true };

/** IMAP compares whole days, and the library takes them in UTC. */
const dayOf = (text: string): Date => new Date(formatDate(receivedTime(text), 'yyyy-MM-dd'));

function criteria({
  sender,
  subject,
  recipient,
  body,
  received,
  selection,
}: Account): SearchObject {
  const { condition, first, second } = received;
  const terms = Object.entries({ from: sender, subject, body }).filter(([, term]) => term?.text);
  const excluded = terms
    .filter(([, term]) => term?.negated)
    .map(([key, term]): SearchObject => ({ [key]: term?.text }));
  const { recent, ...flags }: SearchObject = SELECTIONS[selection];
  return {
    all: true,
    ...flags,
    ...(recent !== undefined && (recent ? { recent } : { old: true })),
    ...Object.fromEntries(
      terms.filter(([, term]) => !term?.negated).map(([key, term]) => [key, term?.text]),
    ),
    ...(recipient && { to: recipient }),
    ...(excluded.length > 0 && { not: excluded.length > 1 ? { or: excluded } : excluded[0] }),
    ...(condition === 'equal' && { on: dayOf(first) }),
    ...(condition === 'smaller' && { before: dayOf(first) }),
    ...((condition === 'greater' || condition === 'between') && { since: dayOf(first) }),
    ...(condition === 'between' && { before: dayOf(second) }),
  };
}

export default async function openImap(account: Account, { signal }: Activity): Promise<Mailbox> {
  const { host, secure, user, password } = account;
  const query = criteria(account);
  const usualPort = secure ? 993 : 143;
  const port = account.port > 0 ? account.port : usualPort;
  if (!host) {
    throw new NetworkError('no server name is given');
  }
  // The library watches for silence; the line only ends waits when the run stops or the connection
  // is lost.
  const watchdog = new SocketWatchdog(
    `the IMAP server ${hostAndPort({ host, port })}`,
    signal,
    Infinity,
  );
  const client = new ImapFlow({
    host,
    port,
    secure,
    ...(secure ? { tls: await tlsOptions(host) } : { doSTARTTLS: false }),
    auth: { user, pass: password, ...(account.actsForAnother && { authzid: account.otherUser }) },
    logger: false,
    disableAutoIdle: true,
    connectionTimeout: connectMillis(),
    greetingTimeout: connectMillis(),
    socketTimeout: idleMillis(),
  });

  /** Many of the library's calls give false for a failure. */
  async function call<T>(action: string, work: Promise<T | false | undefined>): Promise<T> {
    const failure = (reason: string, cause?: unknown): NetworkError =>
      new NetworkError(`${watchdog.server}: cannot ${action}: ${reason}`, { cause });
    const explained = work.catch((error: Error & { responseText?: string }) => {
      if (error.responseText) {
        throw failure(error.responseText, error);
      }
      throw 'syscall' in error ? error : failure(messageOf(error), error);
    });
    const answer = await watchdog.wait(explained);
    if (answer === false || answer === undefined) {
      throw failure(client.usable ? 'the server refused' : 'the connection is lost');
    }
    return answer;
  }

  client.on('error', (error) => watchdog.cut(error));
  try {
    await call(
      `log in as "${user}"`,
      client.connect().then(() => true),
    );
  } catch (error) {
    client.close();
    throw error;
  }
  client.on('close', () => watchdog.cut());

  const listAll = (): ReturnType<ImapFlow['list']> => call('list the folders', client.list());
  const delimiter = (await listAll())[0]?.delimiter || '/';
  // Kettle separates folders with a slash, whatever the server uses.
  const pathOf = (name: string): string =>
    (name || 'INBOX')
      .split('/')
      .join(delimiter)
      .replace(/^inbox\b/i, 'INBOX');

  return {
    async folders(name) {
      const below = account.subfolders ? await listAll() : [];
      const inside = below.filter(
        ({ path, flags }) => path.startsWith(pathOf(name) + delimiter) && !flags.has('\\Noselect'),
      );
      return [name || 'INBOX', ...inside.map(({ path }) => path.split(delimiter).join('/'))];
    },
    async search(folder, writable) {
      await call(
        `open the folder ${folder}`,
        client.mailboxOpen(pathOf(folder), { readOnly: !writable }),
      );
      const find = async (wanted: SearchObject): Promise<number[]> =>
        (await call<number[]>(`search ${folder}`, client.search(wanted, UID))).sort(
          (a, b) => a - b,
        );
      const all = await find({ all: true });
      const found = new Set(await find(query));
      return all.flatMap((id, at): Handle | [] => (found.has(id) ? { id, number: at + 1 } : []));
    },
    async fetch({ id, number }) {
      const most = limit('PAN_MAX_ANSWER_BYTES');
      const wanted = { source: { start: 0, maxLength: most + 1 }, flags: true, internalDate: true };
      const {
        source,
        flags = new Set<string>(),
        internalDate,
      } = await call(`read message ${number}`, client.fetchOne(String(id), wanted, UID));
      if (!source) {
        throw new NetworkError(`${watchdog.server} gave no text for message ${number}`);
      }
      if (source.length > most) {
        throw limitExceeded('PAN_MAX_ANSWER_BYTES', `message ${number} is too long`);
      }
      return {
        number,
        source,
        flags,
        receivedAt: internalDate ? new Date(internalDate).getTime() : undefined,
      };
    },
    markRead: async ({ id, number }) =>
      void (await call(
        `mark message ${number} as read`,
        client.messageFlagsAdd(String(id), ['\\Seen'], UID),
      )),
    delete: async ({ id, number }) =>
      void (await call(`delete message ${number}`, client.messageDelete(String(id), UID))),
    async mover(folder, mayCreate) {
      const target = pathOf(folder);
      if (!(await listAll()).some(({ path }) => path === target)) {
        if (!mayCreate) {
          throw new NetworkError(`${watchdog.server} has no folder ${folder}`);
        }
        await call(`create the folder ${folder}`, client.mailboxCreate(target));
      }
      return async ({ id, number }) =>
        void (await call(
          `move message ${number} to ${folder}`,
          client.messageMove(String(id), target, UID),
        ));
    },
    async close() {
      await watchdog.wait(client.logout(), connectMillis()).catch(() => undefined);
      client.close();
    },
  };
}
