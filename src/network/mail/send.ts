/** Sending mail, for the entry and the step. */
import fs from 'node:fs/promises';
import path from 'node:path';
import { Readable } from 'node:stream';
import { KettleError, quote } from '../../core/errors';
import { asMember, writeZip } from '../../formats/archives/write-zip';
import type { Found } from '../../core/files/file-list';
import { createScratchFolder } from '../../core/files/leftovers';
import {
  choice,
  expanded,
  flag,
  ignored,
  list,
  path as pathOption,
  text,
  type Values,
} from '../../core/model/options';
import type { Activity } from '../../core/run/activity';
import { formatDate } from '../../core/values/date-format';
import { DATE_MASK } from '../../core/values/standard-masks';
import { connectTo, hostAndPort, type Login } from '../connect';
import { nothingToSend } from '../missing-file';
import { connectMillis, idleMillis, SocketWatchdog, NetworkError } from '../socket-watchdog';
import { tlsOptions } from '../trust';

export const mailOptions = {
  addDate: flag('include_date'),
  onlyComment: flag('only_comment'),
  attach: flag('include_files'),
  zip: flag('zip_files'),
  zipName: expanded('zip_name'),
  authenticate: flag('use_auth'),
  secure: flag('use_secure_auth'),
  security: choice('secureconnectiontype', ['SSL', 'TLS'], {
    lenient: true,
    about: 'TLS means STARTTLS',
  }),
  html: flag('use_HTML'),
  encoding: ignored('encoding', 'messages are sent as UTF-8, and say so'),
  usePriority: flag('use_Priority'),
  priority: choice('priority', ['high', 'normal', 'low'], { lenient: true }),
  importance: text('importance'),
  sensitivity: text('sensitivity'),
  images: list('embeddedimages/embeddedimage', {
    file: pathOption('image_name', 'read', { repository: 'embeddedimage' }),
    id: expanded('content_id', { repository: 'contentid' }),
  }),
};

/** Lists of addresses are separated by spaces. */
export interface Letter extends Login {
  readonly host: string;
  readonly port: string;
  readonly sender: string;
  readonly senderName: string;
  readonly to: string;
  readonly cc: string;
  readonly bcc: string;
  readonly replyTo: string;
  readonly subject: string;
}

export interface Enclosures {
  readonly files: readonly Found[];
  /** The files go into one archive of this name. */
  readonly zipName?: string;
  readonly content?: { readonly filename: string; readonly content: Buffer };
}

type Image = { filename: string; cid: string; content: Buffer };

export const mailDate = (time = Date.now()): string => formatDate(time, DATE_MASK);

export function contactLines(person: string, phone: string): string[] {
  if (!person && !phone) {
    return [];
  }
  return [
    'Contact information :',
    '-'.repeat(21),
    `Person to contact : ${person}`,
    `Telephone number  : ${phone}`,
    '',
  ];
}

function addresses(list: string): { name: string; address: string }[] {
  return list.split(/[\s,;]+/).flatMap((item) => {
    const [, name = '', address = item] = /^(.*)<(.*)>$/.exec(item) ?? [];
    if (item && !/^[^@<>()]+(@[^@<>()]+)?$/.test(address)) {
      throw new KettleError(`${quote(item)} is not a mail address`);
    }
    return item ? { name, address } : [];
  });
}

async function embeddedImages(
  activity: Activity,
  { images }: Values<typeof mailOptions>,
  body: string,
): Promise<Image[]> {
  const found: Image[] = [];
  for (const { file: name, id } of images.filter(({ id }) => body.includes(`cid:${id}`))) {
    const file = activity.file(name);
    if ((await file.stat())?.type !== 'file') {
      nothingToSend.trip({ what: `the image ${file}` });
    } else {
      found.push({ filename: file.baseName, cid: id, content: await file.readAll() });
    }
  }
  return found;
}

export async function sendMail(
  activity: Activity,
  options: Values<typeof mailOptions>,
  letter: Letter,
  body: string,
  { files, zipName, content }: Enclosures,
): Promise<void> {
  const { signal } = activity;
  const to = addresses(letter.to);
  const cc = addresses(letter.cc);
  const bcc = addresses(letter.bcc);
  const replyTo = addresses(letter.replyTo);
  if (!letter.sender.trim()) {
    throw new KettleError("the sender's address is empty");
  }
  if (to.length === 0) {
    throw new KettleError('the destination address is empty');
  }
  const secure = options.secure && options.security === 'SSL';
  const server = {
    host: letter.host.trim(),
    port: Number(letter.port.trim() || (secure ? 465 : 25)),
  };
  const watchdog = new SocketWatchdog(`the mail server ${hostAndPort(server)}`, signal);
  const { usePriority, priority, importance, sensitivity } = options;
  const ranks = {
    'X-Priority': { high: '1', normal: '2', low: '3' }[priority],
    Importance: importance,
    Sensitivity: sensitivity,
  };
  const scratch = zipName !== undefined && files.length > 0 && createScratchFolder();
  const streams: Readable[] = [];
  try {
    let attached = files.map(({ file }) => ({ filename: file.baseName, file }));
    if (scratch) {
      attached = [
        {
          filename: path.basename(zipName) || 'files.zip',
          file: activity.file(path.join(scratch, 'zip')),
        },
      ];
      await writeZip(
        attached[0].file,
        files.map((found) => asMember(found, found.file.baseName)),
        signal,
      );
    }
    for (const { file } of attached) {
      streams.push(
        Readable.from(file.read(), { objectMode: false }).on('error', (error) =>
          watchdog.cut(error),
        ),
      );
    }
    const attachments = [
      ...attached.map(({ filename }, at) => ({ filename, content: streams[at] })),
      ...(content ? [content] : []),
      ...(await embeddedImages(activity, options, body)),
    ];
    const { createTransport } = await import('nodemailer');
    const tls = options.secure ? await tlsOptions(server.host) : undefined;
    const connection = watchdog.watch(await connectTo(server, { signal }));
    const transport = createTransport({
      ...server,
      getSocket: (_: unknown, give: (error: null, socket: object) => void) =>
        give(null, { connection }),
      secure,
      requireTLS: options.secure && !secure,
      ignoreTLS: !options.secure,
      tls,
      auth: options.authenticate ? { user: letter.user, pass: letter.password } : undefined,
      greetingTimeout: connectMillis(),
      socketTimeout: 2 * idleMillis(),
    });
    const sending = transport.sendMail({
      from: letter.senderName
        ? { name: letter.senderName, address: letter.sender.trim() }
        : letter.sender,
      to,
      cc,
      bcc,
      replyTo,
      subject: letter.subject,
      [options.html ? 'html' : 'text']: body,
      headers: usePriority
        ? Object.fromEntries(Object.entries(ranks).filter(([, value]) => value))
        : undefined,
      attachments: attachments.map((attachment) => ({
        ...attachment,
        contentTransferEncoding: 'base64' as const,
      })),
      disableFileAccess: true,
      disableUrlAccess: true,
    });
    const { rejected } = await watchdog.wait(sending);
    if (rejected.length > 0) {
      throw new NetworkError(
        `${watchdog.server} refused ${rejected.join(', ')}; the other recipients got the message`,
      );
    }
    activity.log.detailed(
      `Sent a message with ${attachments.length} attachments through ${watchdog.server}`,
    );
  } finally {
    watchdog.cut();
    for (const stream of streams) {
      stream.destroy();
    }
    if (scratch) {
      await fs.rm(scratch, { recursive: true, force: true });
    }
  }
}
