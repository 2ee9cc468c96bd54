import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../errors';
import { clearLeftovers, temporaryName } from './leftovers';

const MOST_LINKS = 40;
/** Such as /dev/stdout, which may lead to a plain file that the shell has opened. */
const SYSTEM_FILE = /^\/(dev(?!\/shm\/)|proc)\//;
/** The folder takes no new file, although the old one may be written. */
const NO_NEW_FILE = ['EACCES', 'EPERM', 'EROFS'];
/** The name cannot be given to another file, as in a shared folder or where it is mounted. */
const NO_RENAME = ['EACCES', 'EPERM', 'EBUSY', 'EXDEV'];

/** Where a name leads, whether or not a file is there. */
export function followLinks(name: string): string {
  let target = name;
  try {
    for (let left = MOST_LINKS; left > 0 && !SYSTEM_FILE.test(target); left--) {
      const folder = fs.realpathSync.native(path.dirname(target));
      target = path.join(folder, path.basename(target));
      if (!fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
        break;
      }
      target = path.resolve(folder, fs.readlinkSync(target));
    }
  } catch {
    // A path that leads nowhere fails when it is used.
  }
  return target;
}

/** Gives a new file the old one's mode and owner. False if it cannot be that file's equal. */
function imitate(name: string, old: fs.Stats): boolean {
  let isEqual = old.nlink === 1;
  try {
    fs.chownSync(name, old.uid, old.gid);
  } catch {
    isEqual = false;
  }
  fs.chmodSync(name, old.mode);
  return isEqual;
}

/** The new content of a local file. It is written beside the old, which stays until `commit`. */
export class Replacement {
  /** Whether the new content already stands under the file's name. */
  isShown = false;
  /** Where the old content is kept meanwhile. */
  private backup: string | undefined;
  private shownAs: number | undefined;

  private constructor(
    readonly target: string,
    private readonly partial: string,
    /**
     * Otherwise the content is copied into the old file, which so keeps its owner and its links.
     */
    private readonly mayRename: boolean,
    private readonly oldSize: number,
  ) {}

  /**
   * `target` has its links followed. Undefined where it must be written in place: it is a pipe or a
   * device, or its folder takes no new file.
   */
  static begin(target: string): Replacement | undefined {
    const old = fs.statSync(target, { throwIfNoEntry: false });
    if (SYSTEM_FILE.test(target) || old?.isFile() === false) {
      return undefined;
    }
    const partial = path.join(path.dirname(target), temporaryName());
    if (old) {
      fs.accessSync(target, fs.constants.W_OK);
    }
    clearLeftovers(path.dirname(target));
    try {
      fs.writeFileSync(partial, '', { flag: 'wx', mode: old ? 0o600 : 0o666 });
    } catch (error) {
      if (NO_NEW_FILE.includes(codeOf(error) ?? '')) {
        return undefined;
      }
      throw error;
    }
    return new Replacement(target, partial, !old || imitate(partial, old), old?.size ?? 0);
  }

  /** Where the new content is written. */
  get path(): string {
    return this.isShown ? this.target : this.partial;
  }

  get hasShrunk(): boolean {
    return (fs.statSync(this.path, { throwIfNoEntry: false })?.size ?? Infinity) < this.oldSize;
  }

  /** Puts the new content under the file's name ahead of time. `rollBack` can still undo that. */
  show(): void {
    if (this.isShown) {
      return;
    }
    if (fs.existsSync(this.target)) {
      const backup = path.join(path.dirname(this.target), temporaryName());
      fs.renameSync(this.target, backup);
      this.backup = backup;
    }
    fs.renameSync(this.partial, this.target);
    this.isShown = true;
    this.adopt();
  }

  /** What now stands under the file's name counts as the new content. */
  adopt(): void {
    this.shownAs = fs.statSync(this.target).ino;
  }

  commit(): void {
    if (!this.isShown) {
      this.takePlace();
    } else if (this.backup) {
      fs.rmSync(this.backup, { force: true });
    }
  }

  /** A shown file that something else has since moved or replaced is left as that wanted it. */
  rollBack(): void {
    const { target, backup } = this;
    const isOurs =
      this.isShown && fs.statSync(target, { throwIfNoEntry: false })?.ino === this.shownAs;
    if (isOurs && backup) {
      fs.renameSync(backup, target);
    } else {
      fs.rmSync(isOurs ? target : (backup ?? this.partial), { force: true });
    }
  }

  private takePlace(): void {
    try {
      if (this.mayRename) {
        return fs.renameSync(this.partial, this.target);
      }
    } catch (error) {
      if (!NO_RENAME.includes(codeOf(error) ?? '')) {
        throw error;
      }
    }
    fs.copyFileSync(this.partial, this.target);
    fs.rmSync(this.partial);
  }
}
