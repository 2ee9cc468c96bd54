import path from 'node:path';
import { Loader } from '../core/model/loader';
import type { Repository } from '../core/model/repository';
import type { Session, Settings } from '../core/run/session';
import { entries } from '../entries';
import { steps } from '../steps';

// The bundles lie in dist/; the sources, which have no __dirname, are run from the project's
// folder.
const WORKER_FILE = path.resolve(
  typeof __dirname === 'string' ? __dirname : 'dist',
  '../bin/worker.js',
);

export const openRepository: NonNullable<Session['openRepository']> = async (name, login, log) =>
  (await import('../repository')).openRepository(name, {
    ...login,
    log,
    types: { steps, entries },
  });

/** Hands the core the types that it can run. */
export function createSession(settings: Settings = {}, repository?: Repository): Session {
  return {
    steps,
    entries,
    loader: new Loader(repository),
    settings,
    openRepository,
    workerFile: WORKER_FILE,
  };
}
