import type { Layout } from '../values/layout';
import type { Row } from '../values/value';
import { BATCH_BYTES, weightOf } from './batch-gauge';
import type { Receiver } from './demand';
import { SpillFile } from './spill';
import type { Task } from './task';

const MOST_BYTES = 8 * BATCH_BYTES;

const bytesOf = (batch: readonly Row[]): number => batch.length * weightOf(batch[0]);

/** The queue of batches from one step copy to another. */
export class Channel {
  layout: Layout | undefined;
  /** None if the caller of the run reads it. */
  receiver: Receiver | undefined;
  closed = false;
  isPaced = false;
  private batches: Row[][] = [];
  private rows = 0;
  /** Judged by the first row of each batch. */
  private bytes = 0;
  /**
   * One batch at a time keeps rows in the processor's cache; the room grows only to resolve a jam.
   */
  private room = 1;
  private abandoned = false;
  private readonly spill = new SpillFile();
  private spillRead = 0;

  constructor(
    /** The name of the sending step. */
    readonly from: string,
    /** The steps of a mapping take these over from the step that calls it. */
    public writer: Task,
    public reader: Task,
    /** The most rows to hold in memory. */
    private readonly capacity: number,
  ) {}

  get hasRows(): boolean {
    return this.rows > 0 || this.spill.length > 0;
  }

  /** The rows that wait in memory. */
  get size(): number {
    return this.rows;
  }

  get isFull(): boolean {
    return this.rows >= this.room || this.bytes > MOST_BYTES;
  }

  announce(layout: Layout): void {
    this.layout ??= layout;
    this.reader.wake();
  }

  /** Never waits: the writer looks at `isFull` afterwards. */
  put(batch: Row[]): void {
    if (this.abandoned || batch.length === 0) {
      return;
    }
    this.batches.push(batch);
    this.rows += batch.length;
    this.bytes += bytesOf(batch);
    this.reader.wake();
  }

  take(): Row[] | undefined {
    if (this.spill.length > 0) {
      const batch = this.spill.read(this.spillRead++);
      if (this.spillRead === this.spill.length) {
        this.clearSpill();
      }
      return batch;
    }
    const batch = this.batches.shift();
    this.rows -= batch?.length ?? 0;
    this.bytes = batch && this.rows > 0 ? this.bytes - bytesOf(batch) : 0;
    if (batch && !this.isFull) {
      this.writer.wake();
    }
    return batch;
  }

  /** Lets the writer go on although the reader does not read. */
  makeRoom(): void {
    this.room = this.capacity;
    if (this.isFull) {
      for (const batch of this.batches.splice(0)) {
        this.spill.append(batch);
      }
      this.rows = 0;
      this.bytes = 0;
    }
    this.writer.wake();
  }

  close(): void {
    this.closed = true;
    this.reader.wake();
  }

  /** The reader has ended; what the writer still sends is dropped. */
  abandon(): void {
    this.abandoned = true;
    this.batches = [];
    this.rows = 0;
    this.bytes = 0;
    this.clearSpill();
    this.writer.wake();
  }

  private clearSpill(): void {
    this.spill.close();
    this.spillRead = 0;
  }
}
