import { nameMatcher } from '../../core/files/file-list';
import { withSuffix } from '../../core/files/stamp';
import { requireFolder, safeChild } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';
import {
  choice,
  defineEntry,
  expanded,
  flag,
  group,
  ignored,
  integer,
  KettleError,
  path,
} from '../../core/job';
import { type Handle, mailboxOptions } from '../../network/mail/mailbox';
import { openMailbox } from '../../network/mail/open-mailbox';
import { formatDate } from '../../core/values/date-format';

/** The value of <retrievemails> for "only the first messages". */
const ONLY_FIRST = 2;

/** `name.csv`, or else `name1.csv`, `name2.csv` and so on. */
async function freeFile(folder: VirtualFile, name: string): Promise<VirtualFile> {
  for (let n = 0; ; n++) {
    const file = safeChild(folder, withSuffix(name, n > 0 ? String(n) : ''));
    if (!(await file.exists())) {
      return file;
    }
  }
}

const messageName = (pattern: string, number: number): string =>
  pattern
    .replaceAll('#IdFile#', String(number))
    .replace(/\{SYS\|(.*?)\|\}/g, (_, mask: string) => formatDate(Date.now(), mask));

export default defineEntry({
  title: 'Get mails (POP3/IMAP)',
  summary: 'Saves, moves or deletes the messages of a POP3 or IMAP mailbox.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    ...mailboxOptions,
    recipient: expanded('receipientsearch'),
    notRecipient: ignored('nottermreceipientsearch', 'Kettle does not apply it'),
    body: group('.', { text: expanded('bodysearch'), negated: flag('nottermbodysearch') }),
    popSelection: integer('retrievemails', 0),
    action: choice('actiontype', ['get', 'move', 'delete'], { lenient: true }),
    popDelete: flag('delete'),
    imapAfter: choice('aftergetimap', ['nothing', 'delete', 'move'], { lenient: true }),
    moveTo: expanded('movetoimapfolder'),
    createMoveTo: flag('createmovetofolder'),
    target: path('outputdirectory', 'write'),
    createTarget: flag('createlocalfolder'),
    saveMessage: flag('savemessage', { default: true }),
    namePattern: expanded('filenamepattern', {
      default: 'name_{SYS|hhmmss_MMddyyyy|}_#IdFile#.mail',
    }),
    saveAttachments: flag('saveattachment', { default: true }),
    attachmentsApart: flag('usedifferentfolderforattachment'),
    attachmentFolder: path('attachmentfolder', 'write'),
    attachmentMask: expanded('attachmentwildcard'),
  },
  async run({ options, entry, result }) {
    const { action, createTarget, saveMessage, saveAttachments } = options;
    const isPop = options.protocol === 'POP3';
    const popAfter = options.popDelete ? 'delete' : 'nothing';
    const afterGetting = isPop ? popAfter : options.imapAfter;
    const after = action === 'get' ? afterGetting : action;
    if (after === 'move' && !options.moveTo) {
      throw new KettleError('no folder is named to move the messages to');
    }
    const popMost = options.popSelection === ONLY_FIRST ? options.popFirst : 0;
    const most = isPop ? popMost : options.imapFirst;
    const { contentOf, partsOf } = await import('../../network/mail/mime');
    const folderFor = async (wanted: boolean, name: string): Promise<VirtualFile | undefined> =>
      wanted && action === 'get' ? requireFolder(entry.file(name), createTarget) : undefined;
    const messages = await folderFor(saveMessage, options.target);
    const attachments = await folderFor(
      saveAttachments,
      options.attachmentsApart ? options.attachmentFolder : options.target,
    );
    const isWanted = nameMatcher(options.attachmentMask);
    const mailbox = await openMailbox(entry, options);
    const move = after === 'move' && (await mailbox.mover(options.moveTo, options.createMoveTo));
    const written = new Set<string>();
    const { lines } = result;
    result.filesRetrieved = 0;
    Object.assign(lines, { written: 0, deleted: 0, updated: 0 });

    async function save(handle: Handle, number: number): Promise<void> {
      const { source } = await mailbox.fetch(handle);
      if (messages) {
        const name = messageName(options.namePattern, number);
        // Kettle would write one message over another.
        await (
          written.has(name) ? await freeFile(messages, name) : messages.child(name)
        ).writeWhole(source);
        written.add(name);
        lines.written++;
      }
      for (const part of attachments ? await partsOf(source) : []) {
        const name = (part.node.filename || '')
          .replace(/^.*[/\\]/s, '')
          .replace(/[\0-\x1f]|^\.+$/g, '_');
        if (!attachments || !name || !isWanted(name)) {
          continue;
        }
        await (await freeFile(attachments, name)).writeWhole(await contentOf(part));
        result.filesRetrieved++;
      }
      await mailbox.markRead(handle);
    }

    for (const folder of await mailbox.folders(options.folder)) {
      if (move && folder === options.moveTo) {
        continue;
      }
      const found = await mailbox.search(folder, true);
      for (const [at, handle] of found.slice(0, most > 0 ? most : undefined).entries()) {
        if (action === 'get') {
          await save(handle, at + 1);
        }
        if (move) {
          await move(handle).then(() => lines.updated++);
        } else if (after === 'delete') {
          await mailbox.delete(handle).then(() => lines.deleted++);
        }
      }
    }
    return true;
  },
});
