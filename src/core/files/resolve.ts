import { KettleError, UnsupportedError } from '../errors';
import type { Variables } from '../variables/variables';
import { LocalFile } from './local-file';
import type { VirtualFile } from './virtual-file';

function unescape(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

/** The file that a path or URI names. The name's variables are already replaced; `variables` may hold `vfs.*` settings. */
export function resolveFile(name: string, variables?: Variables): VirtualFile {
  void variables;
  if (name === '') throw new KettleError('no file name is given');
  const scheme = /^([a-z][a-z0-9]+):/.exec(name)?.[1];
  if (scheme && scheme !== 'file')
    throw new UnsupportedError(`file names that start with ${scheme}: are not supported`);
  const local = scheme ? unescape(name.replace(/^file:(?:\/\/)?(?:\/(?=[a-z]:))?/i, '')) : name;
  return new LocalFile(local.replaceAll('\\', '/'));
}
