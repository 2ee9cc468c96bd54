import fs from 'node:fs';
import { ClusterKey, KEY_VARIABLE } from '../cluster/key';
import { KettleError, messageOf } from '../core/errors';
import type { CommandLine } from './command-line';
import { EXIT, ExitError } from './exit-codes';

function secretOf(line: CommandLine): string {
  if (line.has('clusterkey')) {
    try {
      return fs.readFileSync(line.value('clusterkey'), 'utf8');
    } catch (error) {
      throw new KettleError(`-clusterkey: ${messageOf(error)}`, { cause: error });
    }
  }
  const secret = process.env[KEY_VARIABLE];
  if (secret) {
    return secret;
  }
  throw new KettleError(
    'a cluster needs a key, the same for callers and workers: ' +
      `set ${KEY_VARIABLE} or use -clusterkey=FILE; ` +
      '"openssl rand -hex 32" makes one',
  );
}

/** The cluster that the command line and the environment name. */
export function clusterAccess(line: CommandLine): {
  readonly url: string;
  readonly key: ClusterKey;
} {
  try {
    const url = line.value('cluster') || process.env.PAN_CLUSTER_URL;
    if (!url) {
      throw new KettleError(
        'no cluster is named; use -cluster=URL, or -cluster with PAN_CLUSTER_URL',
      );
    }
    return { url, key: new ClusterKey(secretOf(line).trim()) };
  } catch (error) {
    throw ExitError.from(error, EXIT.unsupported);
  }
}
