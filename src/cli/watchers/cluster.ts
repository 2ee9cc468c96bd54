import { joinCluster } from '../../cluster/caller';
import { clusterAccess } from '../cluster-access';
import type { Hooks, WatchContext } from '../tool';

const LOOPBACK = { host: '127.0.0.1', port: 0 };

export default async function cluster({ line, log }: WatchContext): Promise<Hooks> {
  const { url, key } = clusterAccess(line);
  const { session, close } = await joinCluster(url, key, line.parsed('listen') ?? LOOPBACK, log);
  return { session, after: close };
}
