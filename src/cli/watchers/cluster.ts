import { joinCluster } from '../../cluster/caller';
import type { Address } from '../../cluster/caller/worker-listener';
import { quote } from '../../core/errors';
import { clusterAccess } from '../cluster-access';
import { EXIT, ExitError } from '../exit-codes';
import type { Hooks, WatchContext } from '../tool';

function addressOf(given: string): Address {
  const [, bracketed, plain, port = '0'] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(given) ?? [];
  const host = bracketed ?? plain;
  // Workers are told this address, so it cannot be one that stands for all.
  if (!host || /^[0:.]+$/.test(host) || Number(port) > 65_535) {
    throw new ExitError(
      `-listen needs HOST or HOST:PORT, as workers reach this machine, not ${quote(given)}`,
      EXIT.unsupported,
    );
  }
  return { host, port: Number(port) };
}

export default async function cluster({ line, log }: WatchContext): Promise<Hooks> {
  const { url, key } = clusterAccess(line);
  const { session, close } = await joinCluster(
    url,
    key,
    addressOf(line.value('listen') || '127.0.0.1'),
    log,
  );
  return { session, after: close };
}
