import fs from 'node:fs';
import path from 'node:path';
import { followLinks } from '../../core/files/replacement';
import type { Definition } from '../../core/model/definition';
import type { Repository } from '../../core/model/repository';
import { pause } from '../../core/run/pause';
import { Variables } from '../../core/variables/variables';
import { EXIT, ExitError } from '../exit-codes';
import { type Holder, type Release, tryLock } from '../locks';
import type { Hooks, WatchContext } from '../tool';

const RETRY_MILLIS = 200;

function nameOf({ name, origin }: Definition, repository: Repository | undefined): string {
  const { file, repositoryDirectory } = origin;
  if (file) {
    return file.localPath ? followLinks(file.localPath) : file.uri;
  }
  return `${repository?.place ?? repository?.name}:${repositoryDirectory}/${name}`;
}

function fileOf(given: string): string {
  const file = path.resolve(given);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  return followLinks(file);
}

function describe({ pid, user, since }: Holder): string {
  return pid
    ? `process ${pid} of ${user} has held it since ${since}`
    : 'its holder does not answer';
}

export default async function lock({
  line,
  log,
  load,
  session,
  stopper,
}: WatchContext): Promise<Hooks> {
  const given = new Variables().expand(line.value('lock'));
  const file = given ? fileOf(given) : undefined;
  const name = file ?? nameOf(await load(), session.loader.repository);
  const until = Date.now() + (line.parsed('lockwait')?.millis ?? 0);
  let outcome: Release | Holder = await tryLock(name, file);
  if (typeof outcome !== 'function' && Date.now() < until) {
    log.minimal(`Waiting for the lock ${name}: ${describe(outcome)}`);
  }
  while (typeof outcome !== 'function' && Date.now() < until) {
    await pause(RETRY_MILLIS, stopper.signal).catch(() => undefined);
    if (stopper.stop) {
      throw new ExitError('the wait for the lock is given up', stopper.stop.exitCode);
    }
    outcome = await tryLock(name, file);
  }
  if (typeof outcome !== 'function') {
    throw new ExitError(
      `another run holds the lock ${name}, so this one does not start; ${describe(outcome)}`,
      EXIT.locked,
    );
  }
  return { after: outcome };
}
