import type { TLSSocket } from 'node:tls';
import { messageOf } from '../core/errors';
import { limit } from '../core/limits';
import { HANDSHAKE_SECONDS, handshakeFailure } from './tls';

const LENGTH_BYTES = 4;
const BEAT_MILLIS = 1000;
const BEAT = Buffer.alloc(0);

/** Whole messages between a caller and a worker, each of whom notices when the other is gone. */
export class Wire {
  /** Both sides have the key, and messages can be sent. A caller's wire begins so. */
  isOpen: boolean;
  onOpen = (): void => undefined;
  onMessage: (message: Buffer) => void = () => undefined;
  /** Settles with the reason. */
  readonly closed: Promise<string>;
  private chunks: Buffer[] = [];
  private held = 0;
  /** Of the message that is arriving, once it is known. */
  private length: number | undefined;
  private silentBeats = 0;
  private reason: string | undefined;

  constructor(
    private readonly socket: TLSSocket,
    side: 'caller' | 'worker',
  ) {
    this.isOpen = side === 'caller';
    const timer = setInterval(() => this.beat(), BEAT_MILLIS);
    this.closed = new Promise((resolve) =>
      socket.on('close', () => {
        clearInterval(timer);
        resolve(this.reason ?? 'the connection was closed');
      }),
    );
    socket.on('secureConnect', () => {
      this.isOpen = true;
      this.onOpen();
    });
    socket.on('error', (error) => this.close((this.isOpen ? messageOf : handshakeFailure)(error)));
    socket.on('data', (chunk) => this.receive(chunk));
    socket.setNoDelay();
  }

  send(message: Uint8Array): void {
    if (!this.isOpen || !this.socket.writable) {
      return;
    }
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32BE(message.length);
    this.socket.cork();
    this.socket.write(length);
    this.socket.write(message);
    this.socket.uncork();
  }

  close(reason?: string): void {
    this.reason ??= reason;
    this.socket.destroy();
  }

  /**
   * Counts beats instead of reading the clock, so that a pause of this process is not held against
   * the other.
   */
  private beat(): void {
    const most = this.isOpen ? limit('PAN_CLUSTER_SILENCE_SECONDS') : HANDSHAKE_SECONDS;
    if (++this.silentBeats > most) {
      this.close(`no sign of life for ${most} s`);
    } else {
      this.send(BEAT);
    }
  }

  private receive(chunk: Buffer): void {
    this.silentBeats = 0;
    this.chunks.push(chunk);
    this.held += chunk.length;
    try {
      while (this.held >= (this.length ?? LENGTH_BYTES) && !this.socket.destroyed) {
        if (this.length === undefined) {
          this.length = this.take(LENGTH_BYTES).readUInt32BE();
          continue;
        }
        const message = this.take(this.length);
        this.length = undefined;
        if (message.length > 0) {
          this.onMessage(message);
        }
      }
    } catch (error) {
      this.close(messageOf(error));
    }
  }

  private take(bytes: number): Buffer {
    const all = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
    this.chunks = [all.subarray(bytes)];
    this.held -= bytes;
    return all.subarray(0, bytes);
  }
}
