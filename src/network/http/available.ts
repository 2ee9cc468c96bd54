import { resolveFile } from '../../core/files/resolve';
import { group, integer, type Values } from '../../core/model/options';
import { NetworkError } from '../socket-watchdog';
import { HttpClient, parseUrl } from './client';

export const probeOptions = {
  timeouts: group('.', {
    connectTimeout: integer('connectTimeOut', 0, { about: 'in milliseconds' }),
    idleTimeout: integer('readTimeOut', 0, { about: 'in milliseconds' }),
  }),
};

/** Throws unless something can be read at the URL. */
export async function probe(
  url: string,
  { timeouts }: Values<typeof probeOptions>,
  signal: AbortSignal,
): Promise<void> {
  if (/^(file|ftp|jar):/.test(url)) {
    const file = resolveFile(url);
    if (!(await file.exists())) {
      throw new NetworkError(`${file} does not exist`);
    }
    return;
  }
  const client = new HttpClient({ ...timeouts, signal });
  try {
    const response = await client.send({ url: parseUrl(url) });
    if (response.status >= 400) {
      throw response.refusal();
    }
    response.discard();
  } finally {
    client.close();
  }
}
