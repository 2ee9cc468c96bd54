import { Allowances } from '../core/guards/allowances';
import { installedFile } from '../core/installed-file';
import { Loader } from '../core/model/loader';
import type { Repository } from '../core/model/repository';
import type { Session, Settings } from '../core/run/session';
import { workerThreads } from '../core/threads';
import { systemProperties } from '../core/variables/system-properties';
import * as connectionChecks from '../database/connections/entry-checks';
import { entries } from '../entries';
import { steps } from '../steps';
import './file-systems';
import { withPlugins } from './plugins';

const WORKER_FILE = installedFile('bin/worker.js');

export const openRepository: NonNullable<Session['openRepository']> = async (name, login, log) =>
  (await import('../repository')).openRepository(name, {
    ...login,
    log,
    types: withPlugins({ steps, entries }),
  });

export function allowancesOf({ allow = [] }: Settings): Allowances {
  return new Allowances([...allow, systemProperties.get('PAN_ALLOW') ?? '']);
}

/** Hands the core the types that it can run. */
export function createSession(
  settings: Settings = {},
  repository?: Repository,
  allowances = allowancesOf(settings),
): Session {
  return {
    ...withPlugins({ steps, entries }),
    loader: new Loader(repository),
    settings,
    allowances,
    openRepository,
    threads: workerThreads(WORKER_FILE),
    connectionChecks,
    recordLogTables: async (run) => (await import('../log-tables/recorder')).record(run),
  };
}
