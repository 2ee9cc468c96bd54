/**
 * The check of an address that the step and the job entry Mail validator share. The reasons are
 * Kettle's, as they become data.
 */
import { messageOf } from '../core/errors';
import { expanded, flag, integer, type Values } from '../core/model/options';

const SMTP_PORT = 25;
const USUAL_TIMEOUT = 60_000;

export const mailCheckOptions = {
  asksServer: flag('smtpCheck'),
  timeout: integer('timeout', 0, { about: 'In milliseconds; 0 means a minute.' }),
  server: expanded('defaultSMTP', {
    about: "`host` or `host:port`. Without one, the domain's mail servers are asked.",
  }),
  sender: expanded('emailSender'),
};
export type MailCheck = Values<typeof mailCheckOptions>;

const ATOM = String.raw`[^\s()<>@,;:'\\".[\]]`;
const WORD = `(?:(?:${ATOM}|')+|"[^"]*")`;
const ADDRESS = new RegExp(
  String.raw`^ *${WORD}(?:\.${WORD})*@(?:\[(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})\]|(?:${ATOM}+\.)+[a-zA-Z]{2,} *)$`,
);

function isMailAddress(address: string): boolean {
  const match = /^[ -~]*$/.test(address) ? ADDRESS.exec(address.replace(/\([^()"]*\)/g, '')) : null;
  return match !== null && match.slice(1).every((part) => !(Number(part) > 255));
}

async function serversOf(domain: string, timeout: number): Promise<string[]> {
  const resolver = new (await import('node:dns/promises')).Resolver({ timeout, tries: 1 });
  const records = await resolver.resolveMx(domain).catch(() => []);
  if (records.length === 0) {
    return resolver.resolve4(domain);
  }
  return records.sort((a, b) => a.priority - b.priority).map(({ exchange }) => exchange);
}

/**
 * Begins a mail to the address and withdraws it. Gives the reason if the server would not take it.
 */
async function refusalBy(
  server: string,
  address: string,
  check: MailCheck,
  signal: AbortSignal,
): Promise<string | undefined> {
  const [, host = server, port = SMTP_PORT] = /^([^:]+):(\d+)$/.exec(server) ?? [];
  const socket = (await import('node:net')).connect({
    host,
    port: Number(port),
    signal,
    timeout: check.timeout,
  });
  socket.on('timeout', () =>
    socket.destroy(new Error(`${server} did not answer within ${check.timeout} ms`)),
  );
  const chunks = socket.setEncoding('latin1')[Symbol.asyncIterator]() as AsyncIterator<
    string,
    undefined
  >;
  const ask = async (command?: string): Promise<number> => {
    if (command) {
      socket.write(`${command.replace(/[\r\n]/g, ' ')}\r\n`);
    }
    for (let heard = ''; ;) {
      const { value } = await chunks.next();
      if (value === undefined) {
        throw new Error(`${server} closed the connection`);
      }
      heard = heard.slice(-1000) + value;
      const last = /^(\d{3})(?: .*)?\r?\n/m.exec(heard);
      if (last) {
        return Number(last[1]);
      }
    }
  };
  try {
    if ((await ask()) !== 220) {
      return 'Invalid header';
    }
    if ((await ask(`EHLO ${domainOf(address)}`)) !== 250) {
      return 'Not ESMTP';
    }
    if ((await ask(`MAIL FROM:<${check.sender}>`)) !== 250) {
      return 'Sender rejected';
    }
    const accepted = (await ask(`RCPT TO:<${address}>`)) === 250;
    await ask('QUIT').catch(() => undefined);
    return accepted ? undefined : `Address  : ${address} is not valid!`;
  } catch (error) {
    signal.throwIfAborted();
    return messageOf(error);
  } finally {
    socket.destroy();
  }
}

const domainOf = (address: string): string => address.slice(address.lastIndexOf('@') + 1).trim();

/** Why an address is not valid; undefined if it is. */
export async function faultOfAddress(
  address: string,
  given: MailCheck,
  signal: AbortSignal,
): Promise<string | undefined> {
  if (!isMailAddress(address)) {
    return `Malformed address ${address}!`;
  }
  if (!given.asksServer) {
    return undefined;
  }
  const check = { ...given, timeout: given.timeout > 0 ? given.timeout : USUAL_TIMEOUT };
  let servers: string[];
  try {
    servers = check.server ? [check.server] : await serversOf(domainOf(address), check.timeout);
  } catch (error) {
    return `Error getting machines : ${messageOf(error)}`;
  }
  let fault: string | undefined = `We do not find machines for domain : ${domainOf(address)}!`;
  for (const server of servers) {
    fault &&= await refusalBy(server, address, check, signal);
  }
  return fault;
}
