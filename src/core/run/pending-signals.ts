/**
 * Node tells of a signal only between two turns of the event loop. Until then libuv keeps it in a
 * pipe of this process, as a pointer followed by the signal's number. Linux shows that pipe, so
 * busy code can look into it.
 */
import fs from 'node:fs';
import os from 'node:os';

interface Pipe {
  reader?: number;
  writer?: number;
}

const POINTER_BYTES = /64|s390x/.test(process.arch) ? 8 : 4;
const MESSAGE_BYTES = 2 * POINTER_BYTES;

/**
 * The pipes that never block and have both ends here. They are not kept, as a thread's pipe ends
 * with the thread.
 */
function ownPipes(): Required<Pipe>[] {
  const pipes = new Map<string, Pipe>();
  for (const descriptor of fs.readdirSync('/proc/self/fd').map(Number)) {
    try {
      const name = fs.readlinkSync(`/proc/self/fd/${descriptor}`);
      if (descriptor <= 2 || !name.startsWith('pipe:')) {
        continue;
      }
      const info = fs.readFileSync(`/proc/self/fdinfo/${descriptor}`, 'latin1');
      const flags = parseInt(/^flags:\s*(\d+)/m.exec(info)?.[1] ?? '', 8);
      const end = flags & fs.constants.O_WRONLY ? 'writer' : 'reader';
      if (flags & fs.constants.O_NONBLOCK) {
        pipes.set(name, { ...pipes.get(name), [end]: descriptor });
      }
    } catch {
      // It has been closed since the listing.
    }
  }
  return [...pipes.values()].filter(
    (pipe): pipe is Required<Pipe> => 'reader' in pipe && 'writer' in pipe,
  );
}

/** Puts back what it reads, for the event loop must still find it. */
function peek({ reader, writer }: Required<Pipe>): number[] {
  const bytes = Buffer.alloc(256 * MESSAGE_BYTES);
  try {
    const length = fs.readSync(reader, bytes);
    fs.writeSync(writer, bytes, 0, length);
    const numbers = new Int32Array(bytes.buffer, bytes.byteOffset);
    return Array.from(
      { length: length / MESSAGE_BYTES },
      (_, at) => numbers[(at * MESSAGE_BYTES + POINTER_BYTES) / 4],
    );
  } catch {
    return [];
  }
}

/**
 * Those of some signals that have come and wait for their listeners. Undefined where that cannot be
 * told.
 */
export function pendingSignals<S extends NodeJS.Signals>(names: readonly S[]): S[] | undefined {
  const pipes =
    process.platform === 'linux' && fs.existsSync('/proc/self/fdinfo') ? ownPipes() : [];
  const numbers = pipes.flatMap(peek);
  return pipes.length > 0
    ? names.filter((name) => numbers.includes(os.constants.signals[name]))
    : undefined;
}
