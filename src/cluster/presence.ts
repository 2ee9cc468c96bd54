/**
 * Which workers are there, as a key in Redis that they keep alive. BullMQ asks only CLIENT LIST,
 * which many Redis users may not run.
 */
import { randomUUID } from 'node:crypto';
import type { RedisClient } from 'bullmq';

const BEAT_MILLIS = 1000;
/** How long a worker still counts after it died. */
const LIFE_MILLIS = 10_000;
const COMMAND = 'panPresence';

/** Gives the worker ARGV[1] so long to live, and counts the living, by the server's clock. */
const SCRIPT = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local life = tonumber(ARGV[2])
if life > 0 then
  redis.call('ZADD', KEYS[1], now + life, ARGV[1])
  redis.call('PEXPIRE', KEYS[1], life)
else
  redis.call('ZREM', KEYS[1], ARGV[1])
end
return redis.call('ZCOUNT', KEYS[1], now, '+inf')`;

export class Presence {
  private readonly id = randomUUID();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly client: RedisClient,
    private readonly key: string,
  ) {
    client.defineCommand(COMMAND, { numberOfKeys: 1, lua: SCRIPT });
  }

  /** Counts this process as a worker until it leaves. */
  async join(onError: (error: Error) => void): Promise<void> {
    let beat: Promise<unknown> | undefined;
    // While the server is away, beats must not pile up.
    this.timer = setInterval(() => {
      beat ??= this.count()
        .catch(onError)
        .finally(() => (beat = undefined));
    }, BEAT_MILLIS).unref();
    await this.count();
  }

  /** The others learn of it with the next count. */
  leave(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  async clear(): Promise<void> {
    await this.client.del(this.key);
  }

  async count(): Promise<number> {
    const life = this.timer ? LIFE_MILLIS : 0;
    return (await this.client.runCommand(COMMAND, [this.key, this.id, life])) as number;
  }
}
