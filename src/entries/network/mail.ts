import type { Found } from '../../core/files/file-list';
import { choice, defineEntry, type Entry, expanded, group, list, secret } from '../../core/job';
import { contactLines, mailDate, mailOptions, sendMail } from '../../network/mail/send';
import type { Result } from '../../core/run/result';
import { nothingToSend } from '../../network/missing-file';
import { escapeHtml } from '../../text/escape';

const FILE_TYPES = ['GENERAL', 'LOG', 'ERRORLINE', 'ERROR', 'WARNING'] as const;

function jobLines({ name, run: { definition } }: Entry): string[] {
  const directory = definition.origin.repositoryDirectory ?? '/';
  return [
    'Job:',
    '-----',
    `JobName    : ${definition.name}`,
    `Directory  : ${directory}`,
    `JobEntry   : ${name}`,
    '',
  ];
}

function resultLines({ entryNr, errors, lines, exitStatus, success }: Result): string[] {
  const figures = {
    'Job entry Nr': entryNr,
    Errors: errors,
    'Lines read': lines.read,
    'Lines written': lines.written,
    'Lines input': lines.input,
    'Lines output': lines.output,
    'Lines updated': lines.updated,
    'Lines rejected': lines.rejected,
    'Script exist status': exitStatus,
    Result: success,
  };
  const rows = Object.entries(figures).map(([label, value]) => `${label.padEnd(21)}: ${value}`);
  return ['Previous results:', '-'.repeat(17), ...rows, ''];
}

const MOST_IN_PATH = 200;

function pathLines({ run }: Entry): string[] {
  const { name: job } = run.definition;
  const rows = run.track.ends
    .slice(-MOST_IN_PATH)
    .map(
      ({ entry, result, time }) =>
        `  ${job} : ${entry.name} : [result=${result.success}] (${mailDate(time)})`,
    );
  return ['Path to this job entry:', '-'.repeat(24), job, ...rows];
}

export default defineEntry({
  title: 'Mail',
  summary: "Sends a mail, with a report on the job and the result's files if asked.",
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    letter: group('.', {
      host: expanded('server'),
      port: expanded('port'),
      user: expanded('auth_user'),
      password: secret('auth_password'),
      sender: expanded('replyto'),
      senderName: expanded('replytoname'),
      to: expanded('destination'),
      cc: expanded('destinationCc'),
      bcc: expanded('destinationBCc'),
      replyTo: expanded('replyToAddresses'),
      subject: expanded('subject'),
    }),
    comment: expanded('comment'),
    person: expanded('contact_person'),
    phone: expanded('contact_phone'),
    ...mailOptions,
    fileTypes: list('filetypes/filetype', {
      type: choice('.', FILE_TYPES, { lenient: true, repository: 'file_type' }),
    }),
  },
  async run({ options, entry, result }) {
    const { comment, html, onlyComment } = options;
    const date = options.addDate ? ['', `Message date: ${mailDate()}`, ''] : [];
    const report = onlyComment
      ? date
      : [
          ...jobLines(entry),
          ...date,
          ...resultLines(result),
          ...contactLines(options.person, options.phone),
          ...pathLines(entry),
        ];
    let body =
      (comment && `${comment}\n\n`) +
      report.map((line) => (html ? `${escapeHtml(line)}<br>` : `${line}\n`)).join('');
    if (html && !onlyComment) {
      body = body.replaceAll('\n', '<br>');
    }

    const files: Found[] = [];
    for (const { file, type } of options.attach ? result.files.values() : []) {
      if (!options.fileTypes.some((wanted) => wanted.type === type)) {
        continue;
      }
      const info = await file.stat();
      if (info?.type === 'file') {
        files.push({ file, info });
      } else if (!info) {
        nothingToSend.trip({ what: `the attachment ${file}` });
      }
    }
    await sendMail(entry, options, options.letter, body, {
      files,
      zipName: options.zip ? options.zipName : undefined,
    });
    return true;
  },
});
