/** A server for the callers of Carte: see docs/server.md. */
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { KettleError, messageOf } from '../core/errors';
import { limit } from '../core/limits';
import type { Logger } from '../core/log/logger';
import { endsWithin } from '../core/run/time-limit';
import { createApp } from './app';
import { readConfig, type ServerOptions } from './config';
import { Runs } from './runs';

const LOOK_MILLIS = 50;
const CLOSE_MILLIS = 1000;

export class Server {
  private constructor(
    private readonly listener: http.Server,
    private readonly runs: Runs,
  ) {}

  static async start(options: ServerOptions, log: Logger): Promise<Server> {
    const config = await readConfig(options);
    const { host, port, tls, root } = config;
    const runs = new Runs(config, log);
    const app = createApp(config, runs, log);
    const listener = tls ? https.createServer(tls, app) : http.createServer(app);
    // Java takes localhost for this address, and Node may not.
    listener.listen(port, /^localhost$/i.test(host) ? '127.0.0.1' : host);
    await once(listener, 'listening').catch((cause: unknown) => {
      throw new KettleError(`cannot listen on ${host}:${port}: ${messageOf(cause)}`, { cause });
    });
    const address = `${tls ? 'https' : 'http'}://${host}:${(listener.address() as AddressInfo).port}`;
    log.minimal(`Serving ${root} on ${address}/kettle/status/`);
    return new Server(listener, runs);
  }

  /** Takes no more runs, and lets the started ones end, unless `hurry` settles. */
  async drain(hurry: Promise<void>): Promise<void> {
    const { runs } = this;
    const active = runs.inPhase('queued', 'running');
    let leaveAt = Infinity;
    runs.isDraining = true;
    void hurry.then(() => {
      leaveAt = 0;
      // The queued ones first, or they would take the places of the others.
      active.toReversed().forEach((run) => run.stop());
    });
    await Promise.all(active.map((run) => run.ending()));
    // Callers that poll must still hear how their runs have ended.
    leaveAt = Math.min(leaveAt, Date.now() + limit('PAN_SERVER_LINGER_SECONDS') * 1000);
    do {
      await sleep(LOOK_MILLIS);
    } while (Date.now() < leaveAt && active.some(({ isReported }) => !isReported));
    runs.inPhase('registered').forEach((run) => runs.remove(run));
    await endsWithin(CLOSE_MILLIS, once(this.listener.close(), 'close'));
  }
}
