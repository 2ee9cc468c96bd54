import type { Activity } from '../../core/run/activity';
import type { Account, Mailbox } from './mailbox';

export async function openMailbox(activity: Activity, account: Account): Promise<Mailbox> {
  const { default: open } = await (account.protocol === 'IMAP'
    ? import('./imap')
    : import('./pop3'));
  const mailbox = await open(account, activity);
  activity.onClose(() => mailbox.close());
  return mailbox;
}
