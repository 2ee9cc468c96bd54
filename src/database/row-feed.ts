import { batchGauge } from '../core/engine/batch-gauge';
import { Layout } from '../core/values/layout';
import type { Row } from '../core/values/value';
import type { Rows } from './driver';

const PART_ROWS = 1000;

export interface Tap {
  pause(): void;
  resume(): void;
}

/**
 * Turns a driver that pushes rows into one that is asked for them. The driver is paused while they
 * pile up.
 */
export class RowFeed {
  layout = Layout.EMPTY;
  private rows: Row[] = [];
  private readonly isFull = batchGauge(PART_ROWS);
  private readonly parts: Row[][] = [];
  private ending: { readonly error?: unknown } | undefined;
  private dropping = false;
  private wake = (): void => undefined;

  constructor(private readonly tap: Tap) {}

  push(row: Row): void {
    if (this.dropping) {
      return;
    }
    this.rows.push(row);
    if (!this.isFull(this.rows)) {
      return;
    }
    if (this.parts.push(this.rows) > 1) {
      this.tap.pause();
    }
    this.rows = [];
    this.wake();
  }

  end(error?: unknown): void {
    this.ending ??= { error };
    this.wake();
  }

  /**
   * If the reader leaves early, `stop` is called, and the rest is dropped so that the session can
   * be used again.
   */
  async *read(stop: () => Promise<void>): AsyncIterable<Rows> {
    try {
      while (this.parts.length > 0 || !this.ending) {
        const rows = this.parts.shift();
        if (this.parts.length === 0) {
          this.tap.resume();
        }
        if (rows) {
          yield { layout: this.layout, rows };
        } else {
          await this.news();
        }
      }
      if (this.ending.error) {
        throw this.ending.error;
      }
      yield { layout: this.layout, rows: this.rows };
    } finally {
      this.dropping = true;
      this.tap.resume();
      if (!this.ending) {
        await stop();
      }
      while (!this.ending) {
        await this.news();
      }
    }
  }

  private async news(): Promise<void> {
    if (!this.ending && (this.dropping || this.parts.length === 0)) {
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }
}
