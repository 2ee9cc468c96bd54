import fs from 'node:fs';
import path from 'node:path';
import { KettleError, quote } from '../../../core/errors';
import { createScratchFolder } from '../../../core/files/leftovers';
import type { VirtualFile } from '../../../core/files/virtual-file';
import type { Activity } from '../../../core/run/activity';
import type { Program } from '../../../core/process/run-program';

const IS_WINDOWS = process.platform === 'win32';

/** Gives the command that runs a script with some arguments. */
export type Script = (args: readonly string[]) => Pick<Program, 'command' | 'verbatim'>;

function saveTemporarily(activity: Activity, content: Buffer): string {
  const folder = createScratchFolder();
  activity.onClose(() => fs.rmSync(folder, { recursive: true, force: true }));
  const name = path.join(folder, IS_WINDOWS ? 'script.bat' : 'script');
  fs.writeFileSync(name, content, { mode: 0o700 });
  return name;
}

function batchFile(name: string): Script {
  const quoted = (word: string): string => {
    if (/["%\r\n]/.test(word)) {
      throw new KettleError(`cmd.exe would interpret the argument ${quote(word)}`);
    }
    return /^[\w.:\\/-]+$/.test(word) ? word : `"${word}"`;
  };
  return (args) => ({
    command: ['cmd.exe', '/d', '/v:off', '/s', '/c', `"${[name, ...args].map(quoted).join(' ')}"`],
    verbatim: true,
  });
}

/**
 * A script from a text or a file. It needs neither a `#!` line nor the right to execute, and may
 * have CRLF line ends.
 */
export async function openScript(
  activity: Activity,
  source: string | VirtualFile,
): Promise<Script> {
  const [saved, local] =
    typeof source === 'string'
      ? [Buffer.from(source), undefined]
      : [await source.readAll(), source.localPath];
  if (IS_WINDOWS) {
    return batchFile(local ?? saveTemporarily(activity, saved));
  }
  const isBinary = saved.subarray(0, 80).includes(0);
  const text = isBinary
    ? ''
    : saved
        .toString('latin1')
        .replace(/^\xef\xbb\xbf/, '')
        .replace(/\r\n?/g, '\n');
  const content = isBinary ? saved : Buffer.from(text, 'latin1');
  const name = local && content.equals(saved) ? local : saveTemporarily(activity, content);
  const interpreter =
    /^#![ \t]*(\S+)[ \t]*(.*)/.exec(text)?.slice(1) ?? (isBinary ? [] : ['/bin/sh']);
  const start = interpreter.map((word) => word.trim()).filter(Boolean);
  return (args) => ({ command: [...start, name, ...args] });
}
