/**
 * Temporary names that tell whose they are, so that a later run can clear what a killed one has
 * left.
 */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf } from '../errors';
import { temporaryFolder } from './scratch-file';

const NAME = /^\.pan-([\da-z]+)-(\d+)-[\da-z]+\.part$/;
/**
 * Whether a process of another machine or container lives cannot be told, so its files must be this
 * old.
 */
const FOREIGN_AGE_MILLIS = 7 * 86_400_000;
const MOST_REMEMBERED = 10_000;

const cleared = new Set<string>();
let machine: string | undefined;

/** Stands for the place where process ids mean the same as here. */
function thisMachine(): string {
  if (machine) {
    return machine;
  }
  const namespace = fs.existsSync('/proc/self/ns/pid') ? fs.readlinkSync('/proc/self/ns/pid') : '';
  const hash = Buffer.from(os.hostname() + namespace).reduce(
    (sum, byte) => (sum * 257 + byte) % 2 ** 44,
    0,
  );
  return (machine = hash.toString(36));
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

function clearIfLeft(folder: string, name: string): void {
  const [, owner, pid] = NAME.exec(name) ?? [];
  if (!owner) {
    return;
  }
  const file = path.join(folder, name);
  const { uid, mtimeMs } = fs.lstatSync(file);
  const isLeft =
    owner === thisMachine() ? hasEnded(Number(pid)) : Date.now() - mtimeMs > FOREIGN_AGE_MILLIS;
  if (isLeft && uid === (process.getuid?.() ?? uid)) {
    fs.rmSync(file, { recursive: true, force: true });
  }
}

export function temporaryName(): string {
  return `.pan-${thisMachine()}-${process.pid}-${Math.random().toString(36).slice(2)}.part`;
}

/** Whether it names a file that a run is still writing, or has left. Listings do not show those. */
export function isOwnTemporary(name: string): boolean {
  return NAME.test(name);
}

/** Deletes what this user's killed runs have left in a folder. A process looks once. */
export function clearLeftovers(folder: string): void {
  if (cleared.has(folder)) {
    return;
  }
  if (cleared.size >= MOST_REMEMBERED) {
    cleared.clear();
  }
  cleared.add(folder);
  try {
    for (const name of fs.readdirSync(folder)) {
      clearIfLeft(folder, name);
    }
  } catch {
    // A folder that cannot be listed or tidied may still be written.
  }
}

/** A private folder for files that need a name. The caller deletes it. */
export function createScratchFolder(): string {
  clearLeftovers(temporaryFolder());
  const folder = path.join(temporaryFolder(), temporaryName());
  fs.mkdirSync(folder, { mode: 0o700 });
  return folder;
}
