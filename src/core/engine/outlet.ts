import { hashCoder } from '../values/hash-code';
import { eager, reader } from '../values/convert';
import type { Layout } from '../values/layout';
import type { Row } from '../values/value';
import { batchGauge } from './batch-gauge';
import type { Channel } from './channel';
import type { Target } from './step';
import type { Task } from './task';

/** The channels of one hop, one for each receiving copy. */
export interface Route {
  readonly channels: readonly Channel[];
  /**
   * Set where the receiver is partitioned: by the remainder of a field, or with every row for every
   * copy.
   */
  readonly partitionBy?: { readonly field: string } | 'mirror';
}

/** Puts a batch into channels, and gives the number of rows put. */
type Dealer = (batch: Row[]) => number;

const MOST_PENDING = 4000;

const copyOf = (batch: Row[]): Row[] => batch.map((row) => row.slice());

function splitBy(channels: readonly Channel[], laneOf: (row: Row) => number): Dealer {
  return (batch) => {
    const parts = channels.length === 1 ? [batch] : channels.map((): Row[] => []);
    if (channels.length > 1) {
      for (const row of batch) {
        parts[laneOf(row)].push(row);
      }
    }
    parts.forEach((part, lane) => channels[lane].put(part));
    return batch.length;
  };
}

function inTurn(channels: readonly Channel[]): Dealer {
  let next = -1;
  return splitBy(channels, () => (next = (next + 1) % channels.length));
}

/** The last gets the rows themselves, and the others copies. */
function toEach(dealers: readonly Dealer[]): Dealer {
  return (batch) =>
    dealers.reduce(
      (sum, deal, at) => sum + deal(at === dealers.length - 1 ? batch : copyOf(batch)),
      0,
    );
}

const toAll = (channels: readonly Channel[]): Dealer =>
  toEach(channels.map((channel) => inTurn([channel])));

/** The partition of a row: the remainder of an Integer, and of the hash code for other types. */
function partitioner(layout: Layout, fieldName: string, partitions: number): (row: Row) => number {
  const field = layout.require(fieldName);
  const read = reader(field, field.type);
  const hash = hashCoder(eager(field));
  return (row) => {
    const value = read(row);
    if (typeof value === 'bigint') {
      return Math.abs(Number(value % BigInt(partitions)));
    }
    return (
      Math.abs(field.type === 'Integer' && value !== null ? (value as number) : hash(value)) %
      partitions
    );
  };
}

/** The writing end of some hops. */
export class Outlet implements Target {
  layout: Layout | undefined;
  /** Channels that get a copy of every row without counting as written. */
  readonly taps: Channel[] = [];
  /** Each sees every batch before it is sent, and must neither change nor keep its rows. */
  readonly observers: ((batch: readonly Row[], layout: Layout) => void)[] = [];
  private readonly routes: Route[] = [];
  private deal: Dealer | undefined;
  private pending: Row[] = [];
  private readonly isFull = batchGauge(MOST_PENDING);

  constructor(
    private distributes: boolean,
    private readonly onWrite: (batch: readonly Row[], copies: number, layout: Layout) => void,
  ) {}

  get channels(): Channel[] {
    return [...this.routes.flatMap(({ channels }) => channels), ...this.taps];
  }

  /** Whether so much has been pushed that it should be sent. */
  get isBrimming(): boolean {
    return this.isFull(this.pending);
  }

  add(route: Route): void {
    this.routes.push(route);
  }

  /** From now on `writer` sends on the other outlet's hops, in that one's way. */
  takeOver(other: Outlet, writer: Task): void {
    for (const channel of other.channels) {
      channel.writer = writer;
    }
    this.routes.push(...other.routes.splice(0));
    this.taps.push(...other.taps.splice(0));
    this.observers.push(...other.observers.splice(0));
    this.distributes = other.distributes;
  }

  setLayout(layout: Layout): void {
    this.layout ??= layout;
    for (const channel of this.channels) {
      channel.announce(this.layout);
    }
  }

  push(row: Row): void {
    this.pending.push(row);
  }

  /** Sends what was pushed. */
  flush(): void {
    if (this.pending.length > 0) {
      this.send(this.pending.splice(0));
    }
  }

  send(batch: Row[]): void {
    if (batch.length === 0) {
      return;
    }
    const { layout } = this;
    if (!layout) {
      throw new Error('a step sent rows before their layout');
    }
    for (const observe of this.observers) {
      observe(batch, layout);
    }
    for (const tap of this.taps) {
      tap.put(copyOf(batch));
    }
    // Rows that go nowhere count as written too.
    this.onWrite(
      batch,
      this.routes.length === 0 ? batch.length : (this.deal ??= this.dealer(layout))(batch),
      layout,
    );
  }

  private dealer(layout: Layout): Dealer {
    const { routes, distributes } = this;
    const plain = (channels: readonly Channel[]): Dealer =>
      distributes ? inTurn(channels) : toAll(channels);
    if (routes.every(({ partitionBy }) => !partitionBy)) {
      return plain(routes.flatMap(({ channels }) => channels));
    }
    // With a partitioned receiver, every hop gets every row.
    return toEach(
      routes.map(({ channels, partitionBy }) => {
        if (!partitionBy) {
          return plain(channels);
        }
        if (partitionBy !== 'mirror') {
          return splitBy(channels, partitioner(layout, partitionBy.field, channels.length));
        }
        const deal = toAll(channels);
        // Kettle does not count mirrored rows as written.
        return (batch) => deal(batch) * 0;
      }),
    );
  }
}
