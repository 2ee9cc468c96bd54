/**
 * Connections for file names. They outlive any one step, and close a moment after their last use.
 */
import type { Remote } from '../transfer/remote';

const LINGER_MILLIS = 2000;

interface Kept {
  readonly key: string;
  readonly opening: Promise<Remote>;
  remote?: Remote;
  users: number;
  timer?: NodeJS.Timeout;
}

const all = new Set<Kept>();

export interface Loan {
  readonly remote: Remote;
  giveBack(): void;
}

export async function borrow(key: string, open: () => Promise<Remote>): Promise<Loan> {
  const isFree = ({ remote, users }: Kept): boolean =>
    !!remote && !remote.watchdog.isCut && (remote.multiplexes || users === 0);
  const kept: Kept = [...all].find((candidate) => candidate.key === key && isFree(candidate)) ?? {
    key,
    opening: open(),
    users: 0,
  };
  all.add(kept);
  clearTimeout(kept.timer);
  kept.users++;
  try {
    kept.remote = await kept.opening;
  } catch (error) {
    all.delete(kept);
    throw error;
  }
  const { remote } = kept;
  const close = (): void => {
    all.delete(kept);
    void remote.close();
  };
  return {
    remote,
    giveBack: () => void (--kept.users === 0 && (kept.timer = setTimeout(close, LINGER_MILLIS))),
  };
}
