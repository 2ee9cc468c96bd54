import type { Cursor } from '../../core/values/bytes/cursor';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import { rowReader, type RowReader } from '../data-rows';
import type { Connection } from '../dialect';
import type { Outcome } from '../driver';
import { resultLayout } from '../jdbc-types';
import type { RowFeed } from '../row-feed';
import type { OwnQuery, Wire } from './internals';
import { resultColumn, type ResultField } from './values';

export interface Shape {
  readonly layout: Layout;
  readonly readRow: RowReader;
}

const CELL_LENGTH = 'length = view.getInt32(at); at += 4;';

export const NO_SHAPE: Shape = { layout: Layout.EMPTY, readRow: () => [] };

/** Any number of statements in one round trip. `pg` calls the handlers as the answers arrive. */
export class Exchange implements OwnQuery {
  readonly outcomes: Outcome[] = [];
  readonly done: Promise<void>;
  shape = NO_SHAPE;
  /** Takes the rows of the first query, instead of `outcomes`. */
  feed: RowFeed | undefined;
  /** The data for COPY has been sent along. */
  copies = false;
  private rows: Row[] = [];
  private results = 0;
  private failure: unknown;
  private settle: (error: unknown) => void = () => undefined;

  constructor(
    private readonly connection: Connection,
    /** Statements that go first, and whose outcomes are dropped. */
    private readonly deferred: string[],
    private readonly send: (wire: Wire) => void,
  ) {
    this.done = new Promise(
      (resolve, reject) => (this.settle = (error) => (error ? reject(error) : resolve())),
    );
  }

  submit(wire: Wire): void {
    wire.stream.cork();
    for (const text of this.deferred) {
      wire.parse({ text });
      wire.bind({});
      wire.execute({});
    }
    this.send(wire);
    wire.sync();
    wire.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: ResultField[] }): void {
    const columns = fields.map((field) => resultColumn(field, this.connection));
    this.shape = {
      layout: resultLayout(columns.map(({ column }) => column)),
      readRow: rowReader(columns, CELL_LENGTH),
    };
    this.results++;
    if (this.feed && this.results === 1) {
      this.feed.layout = this.shape.layout;
    }
  }

  handleRow(received: Cursor, start: number): void {
    if (this.failure || (this.feed && this.results > 1)) {
      return;
    }
    try {
      (this.feed ?? this.rows).push(this.shape.readRow(received, start));
    } catch (error) {
      this.failure = error;
    }
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (this.deferred.shift()) {
      return;
    }
    this.outcomes.push({
      layout: this.shape.layout,
      rows: this.rows,
      count: Number(text.slice(text.lastIndexOf(' '))) || 0,
    });
    this.rows = [];
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete({ text: '' });
  }

  handlePortalSuspended(): void {
    this.handleCommandComplete({ text: '' });
  }

  handleCopyInResponse(wire: Wire): void {
    if (this.copies) {
      return;
    }
    wire.sendCopyFail('there is no data for COPY FROM STDIN');
    // The server has passed over the first one.
    wire.sync();
  }

  handleCopyData(): void {}

  handleError(error: Error & { detail?: string; hint?: string }): void {
    for (const more of [error.detail, error.hint]) {
      if (more) {
        error.message += ` (${more.replace(/\.$/, '')})`;
      }
    }
    this.settle(error);
  }

  handleReadyForQuery(): void {
    this.settle(this.failure);
  }
}
