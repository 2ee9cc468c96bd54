import {
  awaitEachRow,
  defineStep,
  expanded,
  flag,
  group,
  integer,
  path,
  RunError,
  text,
} from '../../core/engine';
import { filesAt } from '../../core/files/file-list';
import { charset } from '../../core/values/charset';
import { hideSecret } from '../../core/log/secrets';
import {
  contactLines,
  type Enclosures,
  mailDate,
  mailOptions,
  sendMail,
} from '../../network/mail/send';
import { reader, type Row } from '../../core/values';
import { decryptPassword } from '../../core/variables/passwords';
import { nothingToSend } from '../../network/missing-file';

export default defineStep({
  title: 'Mail',
  summary: 'Sends a mail for each row. The server, the addresses and the text come from fields.',
  errorCode: 'MAIL001',
  traits: { effects: 'writes', state: 'none', placement: 'anywhere', passesRows: true },
  options: {
    fields: group('.', {
      host: text('server'),
      port: text('port'),
      user: text('auth_user'),
      password: text('auth_password'),
      sender: text('replyto'),
      senderName: text('replytoname'),
      to: text('destination'),
      cc: text('destinationCc'),
      bcc: text('destinationBCc'),
      replyTo: text('replyToAddresses'),
      subject: text('subject'),
      comment: text('comment'),
      person: text('contact_person'),
      phone: text('contact_phone'),
    }),
    ...mailOptions,
    source: path('sourcefilefoldername', 'read', { about: 'a file or a folder to attach' }),
    mask: expanded('sourcewildcard'),
    subfolders: flag('include_subfolders'),
    sourceInField: flag('isFilenameDynamic'),
    sourceField: text('dynamicFieldname'),
    maskField: text('dynamicWildcard'),
    zipNameInField: flag('zipFilenameDynamic'),
    zipNameField: text('dynamicZipFilename'),
    zipAbove: integer('zip_limit_size', 0, {
      about: 'in megabytes; files that are smaller together are not zipped',
    }),
    contentInField: flag('attachContentFromField'),
    contentField: text('attachContentField'),
    contentNameField: text('attachContentFileNameField'),
  },
  prepare({ options, step, input }) {
    const { fields, authenticate, sourceInField, contentInField } = options;
    const needed = { server: fields.host, sender: fields.sender, destination: fields.to };
    for (const [what, name] of Object.entries(needed)) {
      if (!name) {
        throw new RunError(`no field is named for the ${what}`);
      }
    }
    const textOf = (name: string, used = true): ((row: Row) => string) => {
      const read = used && name ? reader(input.require(name), 'String') : undefined;
      return (row) => read?.(row) ?? '';
    };
    const readers = Object.entries(fields).map(
      ([key, name]) =>
        [key, textOf(name, authenticate || !['user', 'password'].includes(key))] as const,
    );
    const source = sourceInField ? textOf(options.sourceField) : () => options.source;
    const mask = sourceInField ? textOf(options.maskField) : () => options.mask;
    const zipName = options.zipNameInField
      ? textOf(options.zipNameField, options.zip)
      : () => options.zipName;
    const [content, contentName] = [options.contentField, options.contentNameField].map((name) =>
      textOf(name, contentInField),
    );

    async function enclosures(row: Row): Promise<Enclosures> {
      if (contentInField) {
        return {
          files: [],
          content: { filename: contentName(row), content: charset().encode(content(row)) },
        };
      }
      const place = source(row);
      const files = place ? await filesAt(step.file(place), mask(row), options.subfolders) : [];
      if (!files) {
        nothingToSend.trip({ what: `the attachment ${place}` });
      }
      const size = files?.reduce((sum, { info }) => sum + info.size, 0) ?? 0;
      const zips = options.zip && (options.zipAbove <= 0 || size > options.zipAbove * 2 ** 20);
      return { files: files ?? [], zipName: zips ? zipName(row) : undefined };
    }

    return awaitEachRow(input, async (row, emit) => {
      const letter = Object.fromEntries(
        readers.map(([key, read]) => [key, read(row)]),
      ) as typeof fields;
      const lines = [
        ...(letter.comment ? [letter.comment, ''] : []),
        ...(options.addDate ? [`Message date: ${mailDate()}`, ''] : []),
        ...(options.onlyComment ? [] : contactLines(letter.person, letter.phone)),
      ];
      const password = hideSecret(decryptPassword(letter.password));
      await sendMail(
        step,
        options,
        { ...letter, password },
        [...lines, ''].join('\n'),
        await enclosures(row),
      );
      emit(row);
    });
  },
});
