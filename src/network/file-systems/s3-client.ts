/**
 * Signed requests to S3 or a server like it. Keys come only from the name, variables or the
 * environment.
 */
import aws4 from 'aws4';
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

const encode = (text: string): string =>
  encodeURIComponent(text).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );

/** As many as Amazon's library makes. */
const RETRIES = 3;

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
    // Without a type, aws4 would call the body a form.
    const type: Header[] = body ? [['Content-Type', 'application/octet-stream']] : [];
    const { headers: signed = {} } = aws4.sign(
      {
        service: 's3',
        region,
        method,
        host: url.host,
        path: url.pathname + url.search,
        headers: Object.fromEntries(type),
        body,
      },
      { accessKeyId: id, secretAccessKey: secret, sessionToken: token },
    );
    const added = Object.entries(signed).map(([name, value]): Header => [name, String(value)]);
    return http.send(
      { url, method, body, headers: [...headers, ...added] },
      { most: RETRIES, isHarmless: true, log: this.place.log },
    );
  }
}
