import fs from 'node:fs';
import path from 'node:path';
import { createScratchFolder } from '../../../core/files/leftovers';
import type { VirtualFile } from '../../../core/files/virtual-file';
import type { Activity } from '../../../core/run/activity';
import { batchContent } from '../../../core/process/windows';
import { charset } from '../../../core/values/charset';

const IS_WINDOWS = process.platform === 'win32';

function saveTemporarily(activity: Activity, content: Buffer): string {
  const folder = createScratchFolder();
  activity.onClose(() => fs.rmSync(folder, { recursive: true, force: true }));
  const name = path.join(folder, IS_WINDOWS ? 'script.bat' : 'script');
  fs.writeFileSync(name, content, { mode: 0o700 });
  return name;
}

/**
 * The command for a script from a text or a file. It needs neither a `#!` line nor the right to
 * execute, and may have CRLF line ends.
 */
export async function openScript(
  activity: Activity,
  source: string | VirtualFile,
): Promise<string[]> {
  if (IS_WINDOWS && typeof source === 'string') {
    return [saveTemporarily(activity, batchContent(source, charset()))];
  }
  const [saved, local] =
    typeof source === 'string'
      ? [Buffer.from(source), undefined]
      : [await source.readAll(), source.localPath];
  if (IS_WINDOWS) {
    return [local ?? saveTemporarily(activity, saved)];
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
  return [...start, name];
}
