import Sqlite from 'libsql';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, KettleError, messageOf } from '../../core/errors';
import { temporaryFolder } from '../../core/files/scratch-file';
import type { Definition } from '../../core/model/definition';
import { Variables } from '../../core/variables/variables';
import { EXIT, ExitError } from '../exit-codes';
import type { Hooks, WatchContext } from '../tool';

function defaultFile({ name, origin }: Definition): string {
  const digest = createHash('sha256').update(
    origin.file?.uri ?? `${origin.repositoryDirectory}/${name}`,
  );
  return path.join(temporaryFolder(), `pan-kitchen-${digest.digest('hex').slice(0, 16)}.lock`);
}

/**
 * Node has no file locks, but SQLite takes the operating system's, which ends with the process
 * however that ends. So no lock is ever stale. The file stays empty, and is never deleted: another
 * run may just have opened it.
 */
export default async function lock({ line, load }: WatchContext): Promise<Hooks> {
  const file = path.resolve(
    new Variables().expand(line.value('lock')) || defaultFile(await load()),
  );
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.closeSync(fs.openSync(file, 'a'));
    const holder = new Sqlite(file, { timeout: 200 });
    holder.exec('pragma journal_mode = off; begin exclusive');
    return { after: () => void holder.close() };
  } catch (error) {
    if (codeOf(error) === 'SQLITE_BUSY') {
      throw new ExitError(
        `another run holds the lock ${file}, so this one does not start`,
        EXIT.locked,
      );
    }
    const cause = codeOf(error) === 'SQLITE_NOTADB' ? 'the file is not empty' : messageOf(error);
    throw new KettleError(`cannot lock ${file}: ${cause}`, { cause: error });
  }
}
