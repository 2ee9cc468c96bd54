import type { ParsedMail } from 'mailparser';
import {
  choice,
  DataError,
  defineStep,
  expanded,
  flag,
  ignored,
  integer,
  list,
  messageOf,
  streamRows,
  text,
} from '../../core/engine';
import { defineGuard } from '../../core/guards';
import { mailboxOptions, type Message } from '../../network/mail/mailbox';
import { openMailbox } from '../../network/mail/open-mailbox';
import {
  addressTexts,
  bodyPart,
  headersOf,
  headerValues,
  type Part,
  partsOf,
  textOf,
} from '../../network/mail/mime';
import {
  column,
  type Column,
  Layout,
  reader,
  type Row,
  type Value,
  type ValueType,
} from '../../core/values';

interface Mail extends Message {
  readonly folder: string;
  readonly headers: ParsedMail;
  readonly parts: readonly Part[];
}

type Fact = readonly [
  ValueType,
  (mail: Mail, fieldName: string) => Value | undefined | Promise<Value | undefined>,
];

const flagged = (name: string): Fact => ['Boolean', ({ flags }) => flags.has(name)];
const joined = (texts: string[]): string | undefined =>
  texts.length > 0 ? texts.join(';') : undefined;

const FACTS = {
  messagenumber: ['Integer', ({ number }) => number],
  subject: ['String', ({ headers }) => headers.subject],
  sender: ['String', ({ headers }) => joined(addressTexts(headers.from))],
  replyto: ['String', ({ headers }) => joined(addressTexts(headers.replyTo ?? headers.from))],
  recipients: ['String', ({ headers: { to, cc, bcc } }) => joined(addressTexts(to, cc, bcc))],
  description: ['String', ({ headers }) => headerValues(headers, 'Content-Description')[0]],
  body: ['String', ({ parts }) => ((part) => part && textOf(part))(bodyPart(parts))],
  receiveddate: ['Date', ({ receivedAt }) => receivedAt],
  sendeddate: ['Date', ({ headers }) => Date.parse(headerValues(headers, 'Date')[0]) || undefined],
  contenttype: [
    'String',
    ({ headers }) => headerValues(headers, 'Content-Type')[0] ?? 'text/plain',
  ],
  folder: ['String', ({ folder }) => folder.split('/').at(-1)],
  size: ['Integer', ({ source }) => source.length],
  flag_new: flagged('\\Recent'),
  flag_read: flagged('\\Seen'),
  flag_flagged: flagged('\\Flagged'),
  flag_draft: flagged('\\Draft'),
  flag_deleted: flagged('\\Deleted'),
  attached_files_count: [
    'Integer',
    ({ parts }) =>
      parts.filter(({ node }) => node.filename && node.disposition && node.parentNode).length,
  ],
  header: ['String', ({ headers }, name) => headerValues(headers, name).join(';')],
  body_contenttype: ['String', ({ parts }) => contentType(bodyPart(parts))],
} satisfies Record<string, Fact>;

function contentType(part: Part | undefined): string | undefined {
  return (
    part && ((part.node.headers && part.node.headers.getFirst('Content-Type')) || 'text/plain')
  );
}

const SIZES: Readonly<Partial<Record<ValueType, Partial<Column>>>> = {
  Integer: { length: 10, precision: 0 },
  String: { length: 250 },
};

const unreadableMessage = defineGuard<{ reason: string }>({
  kind: 'misfit-input',
  fails: 'row',
  sentence: ({ reason }) =>
    `it cannot be read (${reason}), and would be left empty; move the message to another folder`,
});

export default defineStep({
  title: 'Email messages input',
  summary: 'Reads the messages of a POP3 or IMAP mailbox as rows, and leaves them as they are.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    ...mailboxOptions,
    recipient: expanded('recipientsearch'),
    notRecipient: ignored('notTermRecipientSearch', 'Kettle does not apply it'),
    popSelection: ignored('retrievemails', 'Kettle does not apply it'),
    delete: ignored('delete', 'Kettle does not apply it'),
    folderInField: flag('usedynamicfolder'),
    folderField: text('folderfield'),
    limit: integer('rowlimit', 0),
    useRange: flag('useBatch'),
    batchSize: ignored('batchSize', 'messages are fetched one by one'),
    from: integer('startMsg', 1, { storedAs: 'text' }),
    to: integer('endMsg', 0),
    stopOnError: flag('stopOnError'),
    fields: list('fields/field', {
      name: expanded('name'),
      fact: choice('column', Object.keys(FACTS) as (keyof typeof FACTS)[], { lenient: true }),
    }),
  },
  prepare({ options, step, input }) {
    const { fields, folderInField, useRange, popFirst } = options;
    const columns = fields.map(({ name, fact }) => {
      const [type] = FACTS[fact];
      return column(name, type, SIZES[type]);
    });
    const readFolder = folderInField && reader(input.require(options.folderField), 'String');
    const [from, to] = useRange ? [options.from, options.to] : [1, popFirst];
    const first = options.protocol === 'POP3' ? popFirst : options.imapFirst;
    const limit = (!folderInField && Math.max(options.limit || first, 0)) || Infinity;

    async function valuesOf(message: Message, folder: string): Promise<Row> {
      const values: Row = fields.map(() => null);
      let at = 0;
      try {
        const mail = {
          ...message,
          folder,
          headers: await headersOf(message.source),
          parts: await partsOf(message.source),
        };
        for (; at < fields.length; at++) {
          const { name, fact } = fields[at];
          values[at] = (await (FACTS[fact] as Fact)[1](mail, name)) ?? null;
        }
      } catch (error) {
        const where = `${folder}, message ${message.number}`;
        if (options.stopOnError) {
          throw DataError.from(error, { where });
        }
        const start = folderInField ? input.width : 0;
        const used = fields.find((_, index) => index >= at && step.isWanted(start + index));
        if (used) {
          unreadableMessage.trip({ where, field: used.name, reason: messageOf(error) });
        }
      }
      return values;
    }

    return streamRows(
      (folderInField ? input : Layout.EMPTY).append(...columns),
      async function* (batches) {
        const mailbox = await openMailbox(step, options);
        for await (const batch of readFolder ? batches : [[[]]]) {
          for (const row of batch) {
            for (const folder of await mailbox.folders(
              readFolder ? (readFolder(row) ?? '') : options.folder,
            )) {
              for (const handle of await mailbox.search(folder, false)) {
                if (handle.number < from || (to > 0 && handle.number > to)) {
                  continue;
                }
                yield [[...row, ...(await valuesOf(await mailbox.fetch(handle), folder))]];
                if (++step.counters.input >= limit) {
                  return;
                }
              }
            }
          }
        }
      },
    );
  },
});
