/** What the entries for FTP and for FTPS do alike. */
import { posix } from 'node:path';
import { KettleError } from '../../../core/errors';
import { listFolder, nameMatcher } from '../../../core/files/file-list';
import { stampOptions, stampText, uniqueStamp, withSuffix } from '../../../core/files/stamp';
import { requireFolder } from '../../../core/files/transfer';
import type { Entry } from '../../../core/job/entry';
import { Attempts, successOptions } from '../../../core/job/attempts';
import { choice, expanded, flag, integer, path, type Values } from '../../../core/model/options';
import type { Result } from '../../../core/run/result';
import { reader } from '../../../core/values';
import { nothingToSend } from '../../../network/missing-file';
import { download, localFileFor, upload } from '../../../network/transfer/move';
import { type FtpAccess, openFtp } from '../../../network/transfer/options';
import type { Remote } from '../../../network/transfer/remote';

export const getOptions = {
  port: integer('port', 21, { storedAs: 'text' }),
  target: path('targetdirectory', 'write'),
  mask: expanded('wildcard'),
  remove: flag('remove'),
  onlyNew: flag('only_new'),
  ifExists: choice(
    'ifFileExists',
    ['ifFileExistsSkip', 'ifFileExistsCreateUniq', 'ifFileExistsFail'],
    {
      lenient: true,
    },
  ),
  move: flag('movefiles'),
  moveTo: expanded('movetodirectory'),
  createMoveTo: flag('createmovefolder'),
  stamp: stampOptions('adddate', 'addtime'),
  stampBeforeExtension: flag('AddDateBeforeExtension'),
  addResult: flag('isaddresult', { default: true }),
  success: successOptions('nr_limit'),
};

export const putOptions = {
  port: integer('serverport', 21, { storedAs: 'text' }),
  folder: expanded('remoteDirectory'),
  source: path('localDirectory', 'read'),
  mask: expanded('wildcard'),
  remove: flag('remove'),
  onlyNew: flag('only_new'),
};

/** The texts in the first field of the result's rows. */
export function namesInRows({ rows }: Result): string[] {
  return rows.flatMap(({ layout, row }) => reader(layout.at(0), 'String')([...row]) || []);
}

/**
 * Goes on after a failure as far as the success condition allows, but not once the connection is
 * gone.
 */
export async function eachName(
  remote: Remote,
  attempts: Attempts,
  names: string[],
  work: (name: string) => Promise<void>,
): Promise<boolean> {
  function* whileConnected(): Generator<string> {
    for (const name of names) {
      if (!remote.watchdog.isCut || attempts.errors === 0) {
        yield name;
      }
    }
  }
  await attempts.each(whileConnected(), work);
  return attempts.succeeded && !(remote.watchdog.isCut && attempts.errors > 0);
}

export async function getFiles(
  options: Values<typeof getOptions> & FtpAccess & { readonly folder: string },
  entry: Entry,
  result: Result,
): Promise<boolean> {
  const moveTo = options.moveTo.replaceAll('\\', '/');
  if (options.move && !moveTo) {
    throw new KettleError('no folder is named to move the files to');
  }
  const folder = await requireFolder(entry.file(options.target), false);
  const remote = await openFtp(entry, options);
  if (options.folder) {
    await remote.enter(options.folder.replaceAll('\\', '/'));
  }
  if (options.move) {
    await remote.requireFolder(moveTo, options.createMoveTo);
  }
  const attempts = new Attempts(entry, options.success);
  result.filesRetrieved = 0;
  return eachName(
    remote,
    attempts,
    await remote.fileNames(nameMatcher(options.mask)),
    async (name) => {
      localFileFor(folder, name);
      let target = folder.child(
        withSuffix(name, stampText(options.stamp), options.stampBeforeExtension),
      );
      if (options.onlyNew && (await target.exists())) {
        if (options.ifExists === 'ifFileExistsFail') {
          throw new KettleError(`${target} already exists`);
        }
        if (options.ifExists === 'ifFileExistsSkip') {
          return;
        }
        target = folder.child(withSuffix(target.baseName, uniqueStamp()));
      }
      await download(entry, remote, name, target);
      result.filesRetrieved = ++attempts.successes;
      if (options.addResult) {
        entry.addResultFile(target);
      }
      if (options.remove) {
        await remote.deleteFile(name);
      } else if (options.move) {
        await remote.replace(name, posix.join(moveTo, name));
      }
    },
  );
}

export async function putFiles(
  options: Values<typeof putOptions> & FtpAccess,
  entry: Entry,
): Promise<boolean> {
  const source = entry.file(options.source);
  const remote = await openFtp(entry, options);
  if (options.folder) {
    await remote.enter(options.folder);
  }
  if (!(await source.exists())) {
    nothingToSend.trip({ what: `the folder ${source}` });
    return true;
  }
  const matches = nameMatcher(options.mask);
  for (const { file, info } of await listFolder(source, false)) {
    if (info.type !== 'file' || !matches(file.baseName)) {
      continue;
    }
    if (options.onlyNew && (await remote.stat(file.baseName))) {
      continue;
    }
    await upload(entry, remote, file, file.baseName);
    if (options.remove) {
      await file.delete();
    }
  }
  return true;
}
