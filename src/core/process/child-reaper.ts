/** Ends users' programs if this process ends without doing so, as when it is killed. */
import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/**
 * Each line lists the process groups at work. The input ends when this process does, however that
 * comes.
 */
const SCRIPT = `while read -r line; do groups=$line; done
[ -z "$groups" ] || { kill -s TERM -- $groups; sleep "$0"; kill -s KILL -- $groups; }`;

/** How long a program has to end by itself before it is killed. */
export const GRACE_SECONDS = 2;

export class ChildReaper {
  private readonly groups = new Set<number>();
  private readonly input: Socket | null;

  constructor() {
    const shell = spawn('/bin/sh', ['-c', SCRIPT, String(GRACE_SECONDS)], {
      stdio: ['pipe', 'ignore', 'ignore'],
      cwd: '/',
      detached: true,
    });
    // Programs run without it where there is no shell.
    shell.on('error', () => undefined).unref();
    this.input = shell.stdin as Socket | null;
    this.input?.on('error', () => undefined).unref();
  }

  /** Gives the function to call when the group's leader has ended. */
  watch(group: number): () => void {
    const tell = (): void =>
      void this.input?.write(`${[...this.groups].map((id) => -id).join(' ')}\n`);
    this.groups.add(group);
    tell();
    return () => {
      this.groups.delete(group);
      tell();
    };
  }
}
