import { codeOf, messageOf } from '../errors';
import { writeFully } from '../files/descriptor';

const broken = new Set<number>();
let isOutputLost = false;

/**
 * Writes at once, so that nothing is lost at exit. A closed console is said once and does not end
 * the run.
 */
function write(descriptor: 1 | 2, text: string | Buffer): void {
  if (broken.has(descriptor)) {
    return;
  }
  try {
    writeFully(descriptor, typeof text === 'string' ? Buffer.from(text) : text);
  } catch (error) {
    broken.add(descriptor);
    isOutputLost ||= descriptor === 1 && codeOf(error) !== 'EPIPE';
    const cause =
      codeOf(error) === 'EPIPE' ? 'is closed' : `cannot be written (${messageOf(error)})`;
    write(2, `Standard output ${cause}; the run goes on without it.\n`);
  }
}

/**
 * Whether standard output has failed. A reader that has seen enough, such as `head`, is no failure.
 */
export function hasLostOutput(): boolean {
  return isOutputLost;
}

let footer: readonly string[] = [];

const erased = (): string => (footer.length > 0 ? `\x1b[${footer.length}F\x1b[J` : '');
const drawn = (): string => footer.map((line) => `${line}\n`).join('');

function writeAboveFooter(descriptor: 1 | 2, text: string | Buffer): void {
  if (footer.length > 0) {
    write(2, erased());
  }
  write(descriptor, text);
  if (footer.length > 0) {
    write(2, drawn());
  }
}

export function writeOut(text: string | Buffer): void {
  writeAboveFooter(1, text);
}

let isReserved = false;

/** Standard output is for rows from now on. */
export function reserveOutput(): void {
  isReserved = true;
}

let gathered: string[] | undefined;

export function writeLog(text: string): void {
  if (gathered) {
    gathered.push(text);
  } else {
    writeAboveFooter(isReserved ? 2 : 1, text);
  }
}

/** Writes the many lines that some work logs at one go. */
export function gatheringLog(work: () => void): void {
  const lines: string[] = (gathered = []);
  try {
    work();
  } finally {
    gathered = undefined;
    writeLog(lines.join(''));
  }
}

export function writeError(text: string): void {
  writeAboveFooter(2, text);
}

/**
 * Where users' code prints. Node's own streams would lose what they still hold at exit. A command
 * or a cluster's worker may lead it elsewhere.
 */
export const printers: Record<'stdout' | 'stderr', (text: string) => void> = {
  stdout: writeOut,
  stderr: writeError,
};

/**
 * Keeps some lines at the bottom of a terminal, in the place of those before. Each must fit its
 * width.
 */
export function showFooter(lines: readonly string[]): void {
  const erase = erased();
  footer = lines;
  write(2, erase + drawn());
}
