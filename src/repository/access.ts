import type { Logger } from '../core/log/logger';
import type { Login } from '../core/model/repository';
import type { Session } from '../core/run/session';

export interface Access extends Login {
  readonly log: Logger;
  /** Their declarations say how a database repository holds each type. */
  readonly types: Pick<Session, 'steps' | 'entries'>;
}
