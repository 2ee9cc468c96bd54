/**
 * Signed requests to S3 or a server like it. Keys come only from the name, variables or the
 * environment.
 */
import { createHash, createHmac } from 'node:crypto';
import { KettleError } from '../../core/errors';
import { hideSecret } from '../../core/log/secrets';
import { parseXml, type XmlNode } from '../../core/model/xml';
import { type Header, HttpClient, parseUrl } from '../http/client';
import type { HttpResponse } from '../http/response';
import { decryptPassword } from '../../core/variables/passwords';
import type { Place } from './names';

export interface S3Request {
  readonly method?: string;
  readonly bucket: string;
  readonly key?: string;
  readonly query?: Readonly<Record<string, string>>;
  readonly headers?: readonly Header[];
  readonly body?: Buffer;
}

export interface Keys {
  readonly id: string;
  readonly secret: string;
  readonly region: string;
}

const encode = (text: string): string =>
  encodeURIComponent(text).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
const sha256 = (content: string | Buffer): string =>
  createHash('sha256').update(content).digest('hex');

/** The Authorization header of signature version 4. The URL is already in its canonical form. */
export function signature(
  method: string,
  url: URL,
  headers: readonly Header[],
  { id, secret, region }: Keys,
): string {
  const signed = new Map(
    [['host', url.host] as const, ...headers].map(([name, value]) => [name.toLowerCase(), value]),
  );
  const names = [...signed.keys()].sort();
  const time = signed.get('x-amz-date') ?? '';
  const scope = [time.slice(0, 8), region, 's3', 'aws4_request'];
  const lines = names.map((name) => `${name}:${signed.get(name)}`);
  const request = [
    method,
    url.pathname,
    url.search.slice(1),
    ...lines,
    '',
    names.join(';'),
    signed.get('x-amz-content-sha256'),
  ];
  const text = ['AWS4-HMAC-SHA256', time, scope.join('/'), sha256(request.join('\n'))].join('\n');
  const seal = [...scope, text].reduce(
    (key, part) => createHmac('sha256', key).update(part).digest(),
    Buffer.from(`AWS4${secret}`),
  );
  return (
    `AWS4-HMAC-SHA256 Credential=${id}/${scope.join('/')}, SignedHeaders=${names.join(';')}, ` +
    `Signature=${seal.toString('hex')}`
  );
}

/** Each bucket's region, once a server has told it. */
const regions = new Map<string, string>();
const http = new HttpClient({ followsRedirects: false });

export class S3Client {
  constructor(private readonly place: Place) {}

  /** Throws for any status but success and those in `expected`. */
  async send(request: S3Request, expected: readonly number[] = []): Promise<HttpResponse> {
    const { bucket } = request;
    const region =
      regions.get(bucket) ??
      (this.setting('AWS_REGION', 'AWS_DEFAULT_REGION', 'aws.region') || 'us-east-1');
    let response = await this.sendTo(region, request);
    const actual = String(response.headers['x-amz-bucket-region'] ?? region);
    if (!response.ok && actual !== region && /^[a-z\d-]+$/.test(actual)) {
      response.discard();
      regions.set(bucket, actual);
      response = await this.sendTo(actual, request);
    }
    if (response.ok || expected.includes(response.status)) {
      return response;
    }
    throw response.refusal(/<Message>([^<]*)/.exec(await response.text())?.[1]);
  }

  /** A failure can come with the status 200. */
  async xml(request: S3Request): Promise<XmlNode> {
    const root = parseXml(
      await (await this.send(request)).text(),
      `the answer about ${request.bucket}`,
    );
    if (root.is('Error')) {
      throw new KettleError(`the bucket ${request.bucket}: ${root.get('Message')}`);
    }
    return root;
  }

  private setting(...names: string[]): string {
    return (
      names.map((name) => this.place.variables?.get(name) || process.env[name]).find(Boolean) ?? ''
    );
  }

  private sendTo(
    region: string,
    { method = 'GET', bucket, key = '', query = {}, headers = [], body }: S3Request,
  ): Promise<HttpResponse> {
    const { user, password } = this.place;
    const id = user || this.setting('aws.accessKeyId', 'AWS_ACCESS_KEY_ID');
    const secret = hideSecret(
      decryptPassword(user ? password : this.setting('aws.secretKey', 'AWS_SECRET_ACCESS_KEY')),
    );
    if (!id || !secret) {
      throw new KettleError(
        `no keys for the bucket ${bucket}; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY`,
      );
    }
    if (!/^[\w.-]+$/.test(bucket)) {
      throw new KettleError(`"${bucket}" is not the name of a bucket`);
    }
    const endpoint = this.setting('AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL').replace(/\/$/, '');
    const amazon = `s3.${region}.amazonaws.com`;
    const atAmazon = /^[a-z\d-]+$/.test(bucket)
      ? `https://${bucket}.${amazon}`
      : `https://${amazon}/${bucket}`;
    const base = endpoint ? `${endpoint}/${bucket}` : atAmazon;
    const pairs = Object.keys(query)
      .sort()
      .map((name) => `${name}=${encode(query[name])}`);
    const search = pairs.length > 0 ? `?${pairs.join('&')}` : '';
    const url = parseUrl(`${base}/${key.split('/').map(encode).join('/')}${search}`);
    const token = user || this.setting('aws.accessKeyId') ? '' : this.setting('AWS_SESSION_TOKEN');
    const signed: Header[] = [
      ['x-amz-date', new Date().toISOString().replace(/[-:]|\.\d+/g, '')],
      ['x-amz-content-sha256', sha256(body ?? '')],
      ...(token ? [['x-amz-security-token', token] as const] : []),
    ];
    const authorization: Header = [
      'Authorization',
      signature(method, url, signed, { id, secret, region }),
    ];
    return http.send({ url, method, body, headers: [...headers, ...signed, authorization] });
  }
}
