/** http: and https: files, which can only be read. */
import { HttpClient, type Header, parseUrl } from '../http/client';
import type { HttpResponse } from '../http/response';
import { vfsSetting } from '../vfs-setting';
import { toInt } from '../../core/values/java-text';
import { within } from '../../core/files/byte-range';
import { escapePath } from '../../core/files/file-name';
import type { FileSystem } from '../../core/files/mounted-file';
import type { ByteRange, FileInfo } from '../../core/files/virtual-file';
import type { Place } from './names';

export function infoOf({ headers }: HttpResponse): FileInfo {
  const modified = Date.parse(headers['last-modified'] ?? '') || 0;
  return { type: 'file', size: Number(headers['content-length'] ?? 0), modified };
}

export function rangeHeaders({ start = 0, end = Infinity }: ByteRange): Header[] {
  const range: Header = ['Range', `bytes=${start}-${end === Infinity ? '' : end - 1}`];
  return [['Accept-Encoding', 'identity'], ...(start > 0 ? [range] : [])];
}

/** A server may ignore a range and send it all. */
export async function* bytesOf(
  response: HttpResponse,
  range: ByteRange,
  raw: boolean,
): AsyncGenerator<Buffer> {
  if (response.status === 416) {
    return response.discard();
  }
  yield* within(response.body(raw), range, response.status === 206 ? range.start : 0);
}

export default function webFiles(
  { root, host, scheme, variables }: Place,
  address?: string,
): FileSystem {
  const setting = (name: string): string => vfsSetting(variables, `${scheme}.${name}`, host) ?? '';
  const connect = (): HttpClient =>
    new HttpClient({
      proxy: { kind: 'http', host: setting('proxyHost'), port: toInt(setting('proxyPort'), 8080) },
      connectTimeout: toInt(setting('connectionTimeout'), 0),
      idleTimeout: toInt(setting('soTimeout'), 0),
    });
  const urlOf = (path: string): URL => parseUrl(root + (address ?? escapePath(path)));
  return {
    async stat(path) {
      const client = connect();
      try {
        const request = { url: urlOf(path), headers: rangeHeaders({}) };
        let response = await client.send({ ...request, method: 'HEAD' });
        response.discard();
        // Signed addresses and some applications answer only GET.
        if ([400, 403, 405, 501].includes(response.status)) {
          response = await client.send(request);
        }
        if (response.status === 404 || response.status === 410) {
          return undefined;
        }
        if (!response.ok) {
          throw response.refusal();
        }
        if (response.headers['content-length']) {
          return infoOf(response);
        }
        // Steps skip an empty file, so a size that the server does not tell is counted.
        let size = 0;
        for await (const chunk of this.read(path, {})) {
          size += chunk.length;
        }
        return { ...infoOf(response), size };
      } finally {
        client.close();
      }
    },
    async *read(path, range) {
      const client = connect();
      try {
        const response = await client.send({ url: urlOf(path), headers: rangeHeaders(range) });
        if (!response.ok && response.status !== 416) {
          throw response.refusal();
        }
        // Servers call a .gz file compressed for transfer, though it is meant to stay so.
        yield* bytesOf(response, range, /\.t?gz$/i.test(path));
      } finally {
        client.close();
      }
    },
  };
}
