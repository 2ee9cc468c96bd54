import { converter } from '../values/convert';
import { javaFormatter } from '../values/format';
import { Layout } from '../values/layout';
import type { Row } from '../values/value';
import type { Channel } from './channel';
import { matchLayouts } from './match-layouts';
import type { RowStream } from './step';
import type { Task } from './task';

/** How an inlet reports to the step that owns it. */
export interface InletOwner {
  readonly task: Task;
  beforeRead?(): Promise<void> | undefined;
  /** Rows have come, or their end has. */
  onArrival?(): void;
  onRead?(rows: number): void;
  /** A lane delivers rows of another layout than the inlet's. */
  onMixedLayouts?(from: string, difference: string): void;
  /** As a body's `screen`. */
  screen?(sent: Layout, from: string): ((row: Row) => boolean) | undefined;
  /** False if nothing looks at the field, so that a stray value in its place does no harm. */
  needs?(index: number): boolean;
  /** A value could not be brought to the inlet's type. The row is dropped if this returns. */
  onBadRow?(row: Row, error: unknown): void;
}

type Adapter = (batch: Row[]) => Row[];

/** The reading end of some channels, as one stream of one layout. */
export class Inlet implements RowStream {
  /** What the step is shown. */
  layout = Layout.EMPTY;
  /**
   * What its rows really are: as `layout`, but lazy fields that the step never looks at stay text.
   */
  actual = Layout.EMPTY;
  /** A batch of Single threader has ended, so the rows end for now. */
  isAtBatchEnd = false;
  private readonly adapters = new Map<Channel, Adapter | undefined>();
  private readonly senders: string;
  private turn = 0;

  constructor(
    readonly channels: readonly Channel[],
    private readonly owner: InletOwner,
  ) {
    this.senders = `rows from ${[...new Set(channels.map(({ from }) => `"${from}"`))].join(' or ')}`;
  }

  get hasRows(): boolean {
    return this.channels.some((channel) => channel.hasRows);
  }

  get isDrained(): boolean {
    return this.channels.every((channel) => channel.closed && !channel.hasRows);
  }

  /**
   * The layout that arrives, if it can be told yet: the one that all senders agree on, or else that
   * of the first rows.
   */
  get arriving(): Layout | undefined {
    const known = this.channels.flatMap(({ layout }) => layout ?? []);
    const agreed =
      known.length === this.channels.length &&
      known.slice(1).every((layout) => !layout.differenceFrom(known[0]));
    return agreed || this.isDrained
      ? (known[0] ?? Layout.EMPTY)
      : this.channels.find((channel) => channel.hasRows)?.layout;
  }

  async waitForLayout(): Promise<Layout> {
    await this.owner.task.until(() => this.arriving !== undefined, this.senders);
    return this.arriving ?? Layout.EMPTY;
  }

  async next(): Promise<Row[] | undefined> {
    const { owner, channels } = this;
    for (;;) {
      await owner.beforeRead?.();
      await owner.task.until(
        () => this.hasRows || this.isDrained || this.isAtBatchEnd,
        this.senders,
      );
      owner.onArrival?.();
      if (!this.hasRows) {
        return undefined;
      }
      while (!channels[this.turn % channels.length].hasRows) {
        this.turn++;
      }
      const channel = channels[this.turn++ % channels.length];
      const taken = channel.take() ?? [];
      // Rows that safe mode refuses do not count as read.
      this.adapt(channel, []);
      owner.onRead?.(taken.length);
      const batch = this.adapt(channel, taken);
      if (batch.length > 0) {
        return batch;
      }
    }
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Row[]> {
    for (let batch = await this.next(); batch; batch = await this.next()) {
      yield batch;
    }
  }

  /** A batch from one of its channels, in the inlet's layout. */
  adapt(channel: Channel, batch: Row[]): Row[] {
    if (!this.adapters.has(channel)) {
      this.adapters.set(channel, this.adapter(channel));
    }
    return this.adapters.get(channel)?.(batch) ?? batch;
  }

  lanes(): RowStream[] {
    return this.channels.map((channel) =>
      Object.assign(new Inlet([channel], this.owner), { layout: this.layout, actual: this.actual }),
    );
  }

  /**
   * Brings a lane's rows to the inlet's layout, with lazy fields parsed.
   */
  private adapter({ from, layout = Layout.EMPTY }: Channel): Adapter | undefined {
    const { actual, owner } = this;
    const difference = layout.differenceFrom(actual);
    if (!difference && layout.unseen.every(({ lazy }, at) => lazy === actual.unseen[at].lazy)) {
      return undefined;
    }
    if (difference) {
      owner.onMixedLayouts?.(from, difference);
    }
    const screen = difference ? owner.screen?.(layout, from) : undefined;
    const { fields, arrange } = matchLayouts(layout, actual, `the step "${from}"`);
    const changes = fields.flatMap((sent) => {
      const wanted = actual.at(sent.index);
      if (sent.type === wanted.type && sent.lazy === wanted.lazy) {
        return [];
      }
      // Kettle shows a stray value in a String field as Java prints it.
      const isStray = wanted.type === 'String' && sent.type !== 'String' && !sent.lazy;
      return [
        { at: sent.index, convert: isStray ? javaFormatter(sent) : converter(sent, wanted.type) },
      ];
    });
    if (changes.length === 0 && !arrange && !screen) {
      return undefined;
    }
    return (batch) => {
      const kept = screen ? batch.filter(screen) : batch;
      return (arrange ? kept.map(arrange) : kept).filter((row) => {
        let fault: unknown;
        for (const { at, convert } of changes) {
          try {
            row[at] = convert(row[at]);
          } catch (error) {
            if (!owner.onBadRow) {
              throw error;
            }
            row[at] = null;
            if (!difference || (owner.needs?.(at) ?? true)) {
              fault ??= error;
            }
          }
        }
        if (fault) {
          owner.onBadRow?.(row, fault);
        }
        return !fault;
      });
    };
  }
}
