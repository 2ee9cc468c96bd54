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

  private constructor(
    private readonly stream: Pick<RowStream, 'next'>,
    private readonly inspect?: (batch: readonly Row[]) => void,
  ) {}

  /** A cursor at the first row. `inspect` sees each batch as it arrives. */
  static async open(
    stream: Pick<RowStream, 'next'>,
    inspect?: (batch: readonly Row[]) => void,
  ): Promise<Cursor> {
    const cursor = new Cursor(stream, inspect);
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
    this.inspect?.(this.batch);
    this.at = 0;
    this.row = this.batch[0];
  }
}
