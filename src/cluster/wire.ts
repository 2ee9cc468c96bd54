import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { messageOf } from '../core/errors';
import { limit } from '../core/limits';
import { type ClusterKey, decrypt, encrypt, NONCE_BYTES } from './key';

const SALT_BYTES = 16;
const LENGTH_BYTES = 4;
/**
 * Until the other side has proved that it has the key, it gets no more memory and time than this.
 */
const STRANGER = { bytes: 1024, beats: 10 };
const BEAT_MILLIS = 1000;
const BEAT = Buffer.alloc(0);

type Side = 'caller' | 'worker';

/**
 * One direction. Its key is good for this connection only, and its nonces count, so no message can
 * be replayed or left out.
 */
class Direction {
  private count = 0n;

  constructor(readonly key: Buffer) {}

  nextNonce(): Buffer {
    const nonce = Buffer.alloc(NONCE_BYTES);
    nonce.writeBigUInt64BE(this.count++);
    return nonce;
  }
}

/**
 * Encrypted and authenticated messages between a caller and a worker, each of whom notices when the
 * other is gone.
 */
export class Wire {
  /** Both sides have the key, and messages can be sent. */
  onOpen = (): void => undefined;
  onMessage: (message: Buffer) => void = () => undefined;
  /** Settles with the reason. */
  readonly closed: Promise<string>;
  private readonly salt = randomBytes(SALT_BYTES);
  private directions: { readonly sent: Direction; readonly received: Direction } | undefined;
  private chunks: Buffer[] = [];
  private held = 0;
  private awaited: { readonly part: 'salt' | 'length' | 'message'; readonly bytes: number };
  private isTrusted = false;
  private silentBeats = 0;
  private reason: string | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly key: ClusterKey,
    private readonly side: Side,
  ) {
    this.awaited = { part: 'salt', bytes: SALT_BYTES };
    const timer = setInterval(() => this.beat(), BEAT_MILLIS);
    this.closed = new Promise((resolve) =>
      socket.on('close', () => {
        clearInterval(timer);
        resolve(this.reason ?? 'the connection was closed');
      }),
    );
    socket.on('error', (error) => this.close(messageOf(error)));
    socket.on('data', (chunk) => this.receive(chunk));
    socket.setNoDelay().write(this.salt);
  }

  send(message: Uint8Array): void {
    const { sent } = this.directions ?? {};
    if (!sent || !this.socket.writable) {
      return;
    }
    const sealed = encrypt(sent.key, sent.nextNonce(), message);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32BE(sealed.length);
    this.socket.cork();
    for (const part of [length, sealed]) {
      this.socket.write(part);
    }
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
    const most = this.isTrusted ? limit('PAN_CLUSTER_SILENCE_SECONDS') : STRANGER.beats;
    if (++this.silentBeats > most) {
      this.close(`no sign of life for ${most} s`);
    } else {
      this.send(BEAT);
    }
  }

  private receive(chunk: Buffer): void {
    if (this.isTrusted) {
      this.silentBeats = 0;
    }
    this.chunks.push(chunk);
    this.held += chunk.length;
    try {
      while (this.held >= this.awaited.bytes && !this.socket.destroyed) {
        const { part, bytes } = this.awaited;
        const all = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
        this.chunks = [all.subarray(bytes)];
        this.held -= bytes;
        this.awaited = { part: 'length', bytes: LENGTH_BYTES };
        if (part === 'salt') {
          this.agree(all.subarray(0, bytes));
        } else if (part === 'length') {
          this.expect(all.readUInt32BE());
        } else {
          this.deliver(all.subarray(0, bytes));
        }
      }
    } catch (error) {
      this.close(
        this.isTrusted ? messageOf(error) : "the other side does not have the cluster's key",
      );
    }
  }

  private agree(theirs: Buffer): void {
    const isCaller = this.side === 'caller';
    const salt = Buffer.concat(isCaller ? [this.salt, theirs] : [theirs, this.salt]);
    const from = (side: Side): Direction =>
      new Direction(this.key.derive(`wire from ${side}`, salt));
    this.directions = { sent: from(this.side), received: from(isCaller ? 'worker' : 'caller') };
    this.send(BEAT);
  }

  private expect(bytes: number): void {
    if (!this.isTrusted && bytes > STRANGER.bytes) {
      throw new RangeError('too long for a first message');
    }
    this.awaited = { part: 'message', bytes };
  }

  private deliver(sealed: Buffer): void {
    const { received } = this.directions as NonNullable<Wire['directions']>;
    const message = decrypt(received.key, received.nextNonce(), sealed);
    if (!this.isTrusted) {
      this.isTrusted = true;
      this.onOpen();
    }
    if (message.length > 0) {
      this.onMessage(message);
    }
  }
}
