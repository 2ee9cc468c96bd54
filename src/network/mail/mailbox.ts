/** Reading mail, for the entry and the step. */
import { KettleError, quote } from '../../core/errors';
import {
  choice,
  expanded,
  flag,
  group,
  ignored,
  integer,
  secret,
  type Values,
} from '../../core/model/options';
import { dateParser } from '../../core/values/date-parse';

export const SELECTIONS = {
  imaplistall: {},
  imaplistnew: { recent: true },
  imaplistold: { recent: false },
  imaplistread: { seen: true },
  imaplistunread: { seen: false },
  imaplistflagged: { flagged: true },
  imaplistnotflagged: { flagged: false },
  imaplistdraft: { draft: true },
  imaplistnotdraft: { draft: false },
  imaplistanswered: { answered: true },
  imaplistnotanswered: { answered: false },
};

export const mailboxOptions = {
  protocol: choice('protocol', ['POP3', 'IMAP']),
  host: expanded('servername'),
  port: integer('sslport', -1, { storedAs: 'text', about: 'with or without SSL' }),
  secure: flag('usessl'),
  user: expanded('username'),
  password: secret('password'),
  actsForAnother: flag('useproxy'),
  otherUser: expanded('proxyusername'),
  folder: expanded('imapfolder'),
  subfolders: flag('includesubfolders'),
  popFirst: integer('firstmails', 0, { storedAs: 'text' }),
  imapFirst: integer('imapfirstmails', 0, { storedAs: 'text' }),
  selection: choice('valueimaplist', Object.keys(SELECTIONS) as (keyof typeof SELECTIONS)[], {
    lenient: true,
  }),
  sender: group('.', { text: expanded('sendersearch'), negated: flag('nottermsendersearch') }),
  subject: group('.', { text: expanded('subjectsearch'), negated: flag('nottermsubjectsearch') }),
  received: group('.', {
    condition: choice(
      'conditionreceiveddate',
      ['ignore', 'equal', 'smaller', 'greater', 'between'],
      { lenient: true },
    ),
    negated: ignored('nottermreceiveddatesearch', 'Kettle does not apply it'),
    first: expanded('receiveddate1'),
    second: expanded('receiveddate2'),
  }),
};

export interface Term {
  readonly text: string;
  readonly negated?: boolean;
}

export interface Account extends Values<typeof mailboxOptions> {
  readonly recipient: string;
  readonly body?: Term;
}

export interface Message {
  /** Its place in the folder, from 1. */
  readonly number: number;
  readonly source: Buffer;
  readonly flags: ReadonlySet<string>;
  readonly receivedAt?: number;
}

/** What finds a message again after others have gone. */
export interface Handle {
  readonly id: number;
  readonly number: number;
}

export interface Mailbox {
  /** That folder, and those below it if the account asks for them. The empty name is the inbox. */
  folders(name: string): Promise<string[]>;
  /** Opens a folder, and gives the messages that the account's filters let pass. */
  search(folder: string, writable: boolean): Promise<Handle[]>;
  fetch(handle: Handle): Promise<Message>;
  markRead(handle: Handle): Promise<void>;
  delete(handle: Handle): Promise<void>;
  /** Checks or creates the folder, and gives the way to move a message there. */
  mover(folder: string, mayCreate: boolean): Promise<(handle: Handle) => Promise<void>>;
  close(): Promise<void>;
}

export function receivedTime(text: string): number {
  const time = dateParser('yyyy-MM-dd HH:mm:ss')(text);
  if (typeof time !== 'number') {
    throw new KettleError(`the date ${quote(text)} does not match yyyy-MM-dd HH:mm:ss`);
  }
  return time;
}
