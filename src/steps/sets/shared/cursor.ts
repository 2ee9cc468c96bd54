import type { RowStream } from '../../../core/engine/step';
import type { Row } from '../../../core/values/value';

/**
 * Reads a stream row by row, and waits only between batches:
 * `if (!cursor.advance()) await cursor.fill()`.
 */
export class Cursor {
  /** Undefined at the end. */
  row: Row | undefined;
  private batch: Row[] = [];
  private at = 0;

  private constructor(private readonly stream: Pick<RowStream, 'next'>) {}

  /** A cursor at the first row. */
  static async open(stream: Pick<RowStream, 'next'>): Promise<Cursor> {
    const cursor = new Cursor(stream);
    await cursor.fill();
    return cursor;
  }

  /** False if the batch is used up. */
  advance(): boolean {
    if (++this.at >= this.batch.length) {
      return false;
    }
    this.row = this.batch[this.at];
    return true;
  }

  async fill(): Promise<void> {
    this.batch = (await this.stream.next()) ?? [];
    this.at = 0;
    this.row = this.batch[0];
  }
}
