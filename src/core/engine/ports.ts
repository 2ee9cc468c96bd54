import { Layout } from '../values/layout';
import type { Row } from '../values/value';
import type { Channel } from './channel';
import { Inlet } from './inlet';
import { InputView } from './input-view';
import type { RowStream } from './step';
import type { Task } from './task';

/** Hands rows to a step from outside its transformation, as if a hop brought them. */
export class Feed {
  channel: Channel | undefined;

  constructor(
    readonly layout: Layout,
    private readonly ready: Promise<void>,
    private readonly onEnd: () => void,
  ) {}

  /**
   * Waits while the step has no room. The rows then belong to the run. Throws if the run has
   * stopped.
   */
  async send(batch: Row[]): Promise<void> {
    await this.ready;
    const { channel } = this;
    channel?.put(batch);
    await channel?.writer.until(() => !channel.isFull, `room in ${channel.reader.name}`, channel);
  }

  async end(): Promise<void> {
    await this.ready;
    if (!this.channel?.closed) {
      this.onEnd();
    }
    this.channel?.close();
  }
}

/** While its reader pauses, the run waits. Until it has begun to read, the rows are kept for it. */
class Tap extends Inlet {
  override async *[Symbol.asyncIterator](): AsyncIterator<Row[]> {
    for (const channel of this.channels) {
      channel.isPaced = true;
    }
    try {
      for (let batch = await this.next(); batch; batch = await this.next()) {
        yield batch;
      }
    } finally {
      for (const channel of this.channels) {
        channel.abandon();
      }
    }
  }
}

/** The rows that a step writes, read from outside its transformation. Lazy fields are parsed. */
export async function readTap(channels: readonly Channel[], task: Task): Promise<RowStream> {
  const inlet = new Tap(channels, { task });
  const view = new InputView(channels.length > 0 ? await inlet.waitForLayout() : Layout.EMPTY, {
    keepsLazy: false,
    forgiving: false,
  });
  view.parseAll();
  inlet.layout = inlet.actual = view.settle(view.layout);
  return inlet;
}
