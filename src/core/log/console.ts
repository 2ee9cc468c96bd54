import { codeOf, messageOf } from '../errors';
import { writeFully } from '../files/descriptor';

const broken = new Set<number>();

/** Writes at once, so that nothing is lost at exit. A closed console is said once and does not end the run. */
function write(descriptor: 1 | 2, text: string): void {
  if (broken.has(descriptor)) return;
  try {
    writeFully(descriptor, Buffer.from(text));
  } catch (error) {
    broken.add(descriptor);
    const cause = codeOf(error) === 'EPIPE' ? 'is closed' : `cannot be written (${messageOf(error)})`;
    write(2, `Standard output ${cause}; the run goes on without it.\n`);
  }
}

export function writeOut(text: string): void {
  write(1, text);
}

export function writeError(text: string): void {
  write(2, text);
}
