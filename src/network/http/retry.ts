/** Sending a request again when the server is busy or failing. */
import { setTimeout } from 'node:timers/promises';
import { codeOf, messageOf } from '../../core/errors';
import { limit } from '../../core/limits';
import type { Logger } from '../../core/log/logger';
import type { HttpResponse } from './response';

export interface Retries {
  /** How often a request may be sent again. */
  readonly most: number;
  /** No request does harm if it is done twice, so one whose connection is lost is repeated too. */
  readonly isHarmless?: boolean;
  readonly log?: Logger;
  readonly signal?: AbortSignal;
}

const FIRST_PAUSE_MILLIS = 500;
const IDEMPOTENT = ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE'];
/** These say that the server never does such a thing. */
const LASTING = [501, 505];

/** The pause that a Retry-After header asks for, in seconds or as a date. */
export function askedMillis(header = '', now = Date.now()): number | undefined {
  if (/^\d+(\.\d+)?$/.test(header)) {
    return Number(header) * 1000;
  }
  // The oldest form of a date names no zone.
  const date = /\d:\d\d:/.test(header) ? Date.parse(header.replace(/( GMT)?$/, ' GMT')) : NaN;
  return Number.isNaN(date) ? undefined : Math.max(date - now, 0);
}

/** Any other failure may have come after the server did the work. */
const wasTurnedAway = ({ status, headers }: HttpResponse): boolean =>
  status === 429 || (status === 503 && headers['retry-after'] !== undefined);

const mayPass = ({ status }: HttpResponse): boolean => status >= 500 && !LASTING.includes(status);

const isLostConnection = (error: unknown): boolean =>
  error instanceof Error && ['ECONNRESET', 'EPIPE'].includes(codeOf(error.cause) ?? '');

/** Gives the last answer, whatever its status. `server` is for the log. */
export async function withRetries(
  send: () => Promise<HttpResponse>,
  { method, server }: { method: string; server: string },
  { most, isHarmless, log, signal }: Retries,
): Promise<HttpResponse> {
  const isRepeatable = isHarmless || IDEMPOTENT.includes(method);
  for (let retry = 1; retry <= most; retry++) {
    const longest = limit('PAN_HTTP_RETRY_SECONDS') * 1000;
    let pause = Math.min(FIRST_PAUSE_MILLIS * 2 ** (retry - 1), longest);
    let what: string;
    try {
      const response = await send();
      if (!wasTurnedAway(response) && !(isRepeatable && mayPass(response))) {
        return response;
      }
      what = `${server} answered ${response.status}`;
      pause = askedMillis(response.headers['retry-after']) ?? pause;
      if (pause > longest) {
        log?.basic(`${what}; its pause of ${pause / 1000} s is above PAN_HTTP_RETRY_SECONDS`);
        return response;
      }
      response.discard();
    } catch (error) {
      if (!isHarmless || !isLostConnection(error)) {
        throw error;
      }
      what = messageOf(error);
    }
    log?.basic(`${what}; retry ${retry} of ${most} in ${pause / 1000} s`);
    await setTimeout(pause, undefined, { signal }).catch(() => signal?.throwIfAborted());
  }
  return send();
}
