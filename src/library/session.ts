import { Loader } from '../core/model/loader';
import type { Repository } from '../core/model/repository';
import type { Session, Settings } from '../core/run/session';
import { entries } from '../entries';
import { steps } from '../steps';

/** Hands the core the types that it can run. */
export function createSession(settings: Settings = {}, repository?: Repository): Session {
  return { steps, entries, loader: new Loader(repository), settings };
}
