/** s3: files. An object appears only once it is complete. */
import { KettleError } from '../../core/errors';
import { escapeXml } from '../../core/xml-entities';
import { plainName } from '../transfer/move';
import type { FileSystem } from '../../core/files/mounted-file';
import type { FileInfo, Sink } from '../../core/files/virtual-file';
import type { Place } from './names';
import { S3Client } from './s3-client';
import { bytesOf, infoOf, rangeHeaders } from './web';

const PART_BYTES = 16 * 1024 * 1024;
const FOLDER: FileInfo = { type: 'folder', size: 0, modified: 0 };

interface Location {
  readonly bucket: string;
  readonly key: string;
}

/** A small object goes in one request, and a large one in parts. */
class Upload implements Sink {
  private held: Buffer[] = [];
  private heldBytes = 0;
  private uploadId: string | undefined;
  private readonly tags: string[] = [];
  private isOver = false;

  constructor(
    private readonly client: S3Client,
    private readonly location: Location,
  ) {}

  async write(bytes: Buffer): Promise<void> {
    this.held.push(Buffer.from(bytes));
    if ((this.heldBytes += bytes.length) >= PART_BYTES) {
      await this.orAbandon(this.sendPart());
    }
  }

  async close(): Promise<void> {
    if (this.isOver) {
      return;
    }
    this.isOver = true;
    await this.orAbandon(this.complete());
    this.uploadId = undefined;
  }

  async abandon(): Promise<void> {
    const { uploadId } = this;
    this.isOver = true;
    this.uploadId = undefined;
    if (uploadId) {
      await this.client.send({ ...this.location, method: 'DELETE', query: { uploadId } }).then(
        (response) => response.discard(),
        () => undefined,
      );
    }
  }

  async orAbandon(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      await this.abandon();
      throw error;
    }
  }

  private take(): Buffer {
    this.heldBytes = 0;
    return Buffer.concat(this.held.splice(0));
  }

  private async sendPart(): Promise<void> {
    const { client, location } = this;
    this.uploadId ??= (
      await client.xml({ ...location, method: 'POST', query: { uploads: '' } })
    ).get('UploadId');
    const query = { uploadId: this.uploadId, partNumber: String(this.tags.length + 1) };
    const response = await client.send({ ...location, method: 'PUT', query, body: this.take() });
    response.discard();
    this.tags.push(response.headers.etag ?? '');
  }

  private async complete(): Promise<void> {
    const { client, location, uploadId } = this;
    if (!uploadId) {
      return (await client.send({ ...location, method: 'PUT', body: this.take() })).discard();
    }
    if (this.heldBytes > 0) {
      await this.sendPart();
    }
    const parts = this.tags.map(
      (tag, at) => `<Part><PartNumber>${at + 1}</PartNumber><ETag>${escapeXml(tag)}</ETag></Part>`,
    );
    const body = Buffer.from(
      `<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`,
    );
    await client.xml({ ...location, method: 'POST', query: { uploadId }, body });
  }
}

export default function s3Files(place: Place): FileSystem {
  const client = new S3Client(place);
  // Older versions write s3://s3/bucket/key, and newer ones s3://bucket/key.
  const locate = (path: string): Location => {
    const [bucket, ...parts] = (
      /^s3[na]?$/.test(place.host) ? path.slice(1) : place.host + path
    ).split('/');
    return { bucket, key: parts.join('/') };
  };
  const listing = (
    bucket: string,
    key: string,
    more: Record<string, string>,
  ): ReturnType<S3Client['xml']> =>
    client.xml({ bucket, query: { prefix: key && `${key}/`, delimiter: '/', ...more } });

  return {
    async stat(path) {
      const { bucket, key } = locate(path);
      if (!bucket) {
        return FOLDER;
      }
      const response = await client.send(
        { bucket, key, method: 'HEAD', headers: rangeHeaders({}) },
        [404],
      );
      response.discard();
      if (!key) {
        return response.ok ? FOLDER : undefined;
      }
      if (response.ok) {
        return infoOf(response);
      }
      const below = await listing(bucket, key, { 'max-keys': '1' });
      return below.find('Contents') || below.find('CommonPrefixes') ? FOLDER : undefined;
    },
    async list(path) {
      const { bucket, key } = locate(path);
      const names = new Set<string>();
      for (let marker: string | undefined; marker !== '';) {
        const page = await listing(bucket, key, marker ? { marker } : {});
        const found = [
          ...page.all('Contents').map((item) => item.get('Key')),
          ...page.all('CommonPrefixes').map((item) => item.get('Prefix')),
        ];
        for (const name of found) {
          names.add(name.slice(key ? key.length + 1 : 0).replace(/\/$/, ''));
        }
        marker =
          page.get('IsTruncated') === 'true'
            ? page.get('NextMarker') || (found.sort().at(-1) ?? '')
            : '';
      }
      return [...names].filter(Boolean).map((name) => plainName(name, path));
    },
    async *read(path, range) {
      yield* bytesOf(
        await client.send({ ...locate(path), headers: rangeHeaders(range) }, [416]),
        range,
        true,
      );
    },
    async create(path, append) {
      const upload = new Upload(client, locate(path));
      const info = await this.stat(path);
      if (info?.type === 'folder') {
        throw new KettleError(`cannot write ${path} in S3: it is a folder`);
      }
      const copy = async (): Promise<void> => {
        for await (const chunk of this.read(path, {})) {
          await upload.write(chunk);
        }
      };
      if (append && info) {
        await upload.orAbandon(copy());
      }
      return upload;
    },
    async writeWhole(path, content, signal) {
      const upload = new Upload(client, locate(path));
      const fill = async (): Promise<void> => {
        for await (const chunk of Buffer.isBuffer(content) ? [content] : content) {
          signal?.throwIfAborted();
          await upload.write(chunk);
        }
      };
      await upload.orAbandon(fill());
      await upload.close();
    },
    async createFolder(path) {
      if (await this.stat(path)) {
        return;
      }
      const { bucket, key } = locate(path);
      if (!key) {
        throw new KettleError(`the bucket ${bucket} does not exist`);
      }
      (await client.send({ bucket, key: `${key}/`, method: 'PUT' })).discard();
    },
    async delete(path) {
      const { bucket, key } = locate(path);
      const isFolder = (await this.stat(path))?.type === 'folder';
      if (!key || (isFolder && (await this.list?.(path))?.length)) {
        throw new KettleError(
          `cannot delete ${path} in S3: it is a bucket, or a folder that is not empty`,
        );
      }
      (await client.send({ bucket, key: isFolder ? `${key}/` : key, method: 'DELETE' })).discard();
    },
  };
}
