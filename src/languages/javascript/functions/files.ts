/** The built-in functions on files. A script cannot wait, so they take local files only. */
import fs from 'node:fs';
import path from 'node:path';
import { KettleError } from '../../../core/errors';
import { charset } from '../../../core/values/charset';
import { formatMillis } from '../../java/library/dates';
import { localPath } from '../../java/library/files';
import type { Builtin, Definitions, Rules } from './arguments';

const statOf = (file: string): fs.Stats | undefined => fs.statSync(file, { throwIfNoEntry: false });

function onFile(
  run: (file: string, ...rest: unknown[]) => unknown,
  takes: Rules['takes'] = 1,
): readonly [Rules, Builtin] {
  return [
    { takes, flag: 'reads' },
    (name, ...rest) => {
      if (name === null || name === undefined) {
        throw new KettleError(`the file name is ${name}`);
      }
      return run(localPath(String(name)), ...rest);
    },
  ];
}

function changing(...given: Parameters<typeof onFile>): readonly [Rules, Builtin] {
  const [rules, run] = onFile(...given);
  return [{ ...rules, flag: 'writes' }, run];
}

const ifThere = (
  give: (file: string, ...rest: unknown[]) => unknown,
  takes?: number,
): readonly [Rules, Builtin] =>
  onFile((file, ...rest) => (statOf(file) ? give(file, ...rest) : null), takes);

/** As in Kettle, nothing happens without a source, or with a target that may not be overwritten. */
function transfer(move: (from: string, to: string) => void): readonly [Rules, Builtin] {
  return changing((from, target, overwrite) => {
    const to = localPath(String(target));
    if (!statOf(from)?.isFile() || (statOf(to) && !overwrite)) {
      return;
    }
    fs.mkdirSync(path.dirname(to), { recursive: true });
    move(from, to);
  }, 3);
}

function moveFile(from: string, to: string): void {
  try {
    fs.renameSync(from, to);
  } catch {
    fs.copyFileSync(from, to);
    fs.unlinkSync(from);
  }
}

export const fileFunctions: Definitions = {
  fileExists: onFile((file) => statOf(file)?.isFile() ?? false),
  isFile: onFile((file) => statOf(file)?.isFile() ?? false),
  isFolder: onFile((file) => statOf(file)?.isDirectory() ?? false),
  getFileSize: onFile((file) => (statOf(file)?.isFile() ? fs.statSync(file).size : 0)),
  getShortFilename: ifThere((file) => path.basename(file)),
  getFileExtension: ifThere((file) => path.extname(file).slice(1)),
  getParentFoldername: ifThere((file) => path.dirname(file)),
  getLastModifiedTime: ifThere(
    (file, mask) =>
      formatMillis(Math.floor(fs.statSync(file).mtimeMs), String(mask ?? 'yyyy-MM-dd')),
    2,
  ),
  loadFileContent: onFile(
    (file, encoding) =>
      charset(encoding ? String(encoding) : undefined).decode(fs.readFileSync(file)),
    [1, 2],
  ),
  createFolder: changing((file) => void fs.mkdirSync(file, { recursive: true })),
  deleteFile: changing((file) => void (statOf(file)?.isFile() && fs.unlinkSync(file))),
  copyFile: transfer(fs.copyFileSync),
  moveFile: transfer(moveFile),
  touch: changing((file) =>
    statOf(file) ? fs.utimesSync(file, new Date(), new Date()) : fs.writeFileSync(file, ''),
  ),
  // Kettle writes the low byte of each character.
  appendToFile: changing((file, text) => fs.appendFileSync(file, String(text), 'latin1'), 2),
};
