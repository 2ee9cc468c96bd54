/** Java's clients take headers that Node's parser refuses even when it is lenient. */
import type { Socket } from 'node:net';

export const MOST_HEAD_BYTES = 256 * 1024;

/** The same head within the rules. Lengths that differ stay, for the parser to refuse. */
function tidyHead(head: string): string {
  const [status, ...given] = head.split(/\r?\n/);
  const lines = given.map((line) =>
    line.replace(/^[^\s:][^:]*(?=:)/, (name) =>
      name.trimEnd().replace(/[^\w!#$%&'*+.^`|~-]/g, '_'),
    ),
  );
  const isChunked = lines.some((line) => /^transfer-encoding:\s*chunked\s*$/i.test(line));
  const lengths = lines.map((line) => /^content-length:(.*)/i.exec(line)?.[1].trim());
  const kept = lines.filter(
    (_, at) => lengths[at] === undefined || (!isChunked && lengths.indexOf(lengths[at]) === at),
  );
  return [status, ...kept].join('\r\n');
}

/** Tidies the head of the next answer on its way from the socket to the parser. */
export function tidyNextHead(socket: Socket, onSloppy: () => void): void {
  const pass = (chunk: Buffer | null): boolean => {
    Reflect.deleteProperty(socket, 'push');
    return socket.push(chunk);
  };
  let held = '';
  socket.push = (chunk: Buffer | null): boolean => {
    if (chunk === null) {
      return pass(null);
    }
    held += chunk.toString('latin1');
    let tidied = '';
    // Interim answers may come before the final one.
    for (let head; (head = /^HTTP\/[^]*?\n\r?\n/.exec(held)?.[0]);) {
      const tidy = tidyHead(head);
      if (tidy !== head) {
        onSloppy();
      }
      tidied += tidy;
      held = held.slice(head.length);
      if (!/^\S+ 10[023]/.test(head)) {
        return pass(Buffer.from(tidied + held, 'latin1'));
      }
    }
    held = tidied + held;
    const mayBeHead = 'HTTP/'.startsWith(held.slice(0, 5)) && held.length <= MOST_HEAD_BYTES;
    return mayBeHead || pass(Buffer.from(held, 'latin1'));
  };
}
