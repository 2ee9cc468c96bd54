/** What the steps share that send a request for each row. */
import { awaitEachRow, type Body } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { defineGuard } from '../../../core/guards';
import { limit } from '../../../core/limits';
import { type Charset, UTF8 } from '../../../core/values/charset';
import {
  expanded,
  flag,
  group,
  ignored,
  integer,
  secret,
  type Values,
} from '../../../core/model/options';
import { percentEscaped } from '../../../core/values/edit-text';
import { column, type Layout, reader, type Row } from '../../../core/values';
import { encode } from '../../../core/values/encode';
import { inHashOrder } from '../../../core/values/hash-code';
import {
  type Header,
  HttpClient,
  type HttpRequest,
  type HttpSettings,
  parseUrl,
  urlLabel,
} from '../../../network/http/client';
import type { HttpResponse } from '../../../network/http/response';

export type Pair = readonly [name: string, value: string | null];

export const accessOptions = {
  login: group('.', { user: expanded('httpLogin'), password: secret('httpPassword') }),
  proxy: group('.', {
    host: expanded('proxyHost'),
    port: integer('proxyPort', 8080, { storedAs: 'text' }),
  }),
};

export const requestOptions = {
  url: expanded('url'),
  urlInField: flag('urlInField'),
  urlField: expanded('urlField'),
  ...accessOptions,
  result: group('result', {
    body: expanded('name'),
    status: expanded('code'),
    millis: expanded('response_time'),
    headers: expanded('response_header'),
  }),
};

export const timeoutOptions = {
  idleTimeout: integer('socketTimeout', -1, { storedAs: 'text', about: 'in milliseconds' }),
  connectTimeout: integer('connectionTimeout', -1, { storedAs: 'text', about: 'in milliseconds' }),
  closeIdle: ignored('closeIdleConnectionsTime', 'connections close when the step ends'),
};

export function openClient(
  step: Step,
  options: Values<typeof accessOptions>,
  more?: HttpSettings,
): HttpClient {
  const client = new HttpClient({
    ...options,
    proxy: { kind: 'http', ...options.proxy },
    signal: step.signal,
    ...more,
  });
  step.onClose(() => client.close());
  return client;
}

export function pairsReader(
  input: Layout,
  items: readonly { readonly name: string; readonly field: string }[],
): (row: Row) => Pair[] {
  const readers = items.map(({ field }) => reader(input.require(field), 'String'));
  return (row) => items.map(({ name }, at) => [name, readers[at](row)]);
}

export const asHeaders = (pairs: readonly Pair[]): Header[] =>
  pairs.map(([name, value]) => [name, value ?? '']);

/** As Java's URLEncoder does it. */
export function formEncode(text: string, encoding: Charset = UTF8): string {
  const escape = (run: string): string => percentEscaped(encode(run, encoding, {}));
  return text.replace(/[^\w.* -]+/g, escape).replaceAll(' ', '+');
}

/** A name whose value is null stands alone. */
export function formText(pairs: readonly Pair[], encoding?: Charset): string {
  const encoded = (pair: Pair): string[] =>
    pair.flatMap((part) => (part === null ? [] : formEncode(part, encoding)));
  return pairs.map((pair) => encoded(pair).join('=')).join('&');
}

export function addQuery(url: URL, query: string): URL {
  if (query) {
    url.search += (url.search && '&') + query;
  }
  return url;
}

/** What Kettle's HTTP library takes for an answer that names no encoding. */
export const assumedEncoding = ({ headers }: HttpResponse): string =>
  /^application\/json\b/i.test(headers['content-type'] ?? '') ? 'UTF-8' : 'ISO-8859-1';

function headersJson(response: HttpResponse): string {
  const members = inHashOrder(response.spelledHeaders).map(
    ([name, values]) =>
      `${JSON.stringify(name)}:${JSON.stringify(values.length > 1 ? values : values[0])}`,
  );
  return `{${members.join(',')}}`.replaceAll('/', '\\/');
}

const unseenStatus = defineGuard<{ url: string; status: number }>({
  kind: 'ignored-failures',
  fails: 'row',
  sentence: ({ url, status }) =>
    `${url} answered with the status ${status}, and no step would learn of it; ` +
    'name a field for the status and look at that, or add an error hop',
});

export interface RowRequest {
  readonly client: () => HttpClient;
  request(url: URL, row: Row): HttpRequest | Promise<HttpRequest>;
  /** Reads the body, or throws for a status that is the row's fault. */
  text(response: HttpResponse): Promise<string>;
}

export function requestEachRow(
  { options, step, input }: { options: Values<typeof requestOptions>; step: Step; input: Layout },
  { client, request, text }: RowRequest,
): Body {
  const readUrl = options.urlInField
    ? reader(input.require(options.urlField), 'String')
    : () => options.url;
  const { body, status, millis, headers } = options.result;
  const columns = [
    column(body, 'String'),
    column(status, 'Integer'),
    column(millis, 'Integer'),
    column(headers, 'String'),
  ];
  const statusIndex = input.width + (body ? 1 : 0);
  const retries = { most: limit('PAN_HTTP_RETRIES'), log: step.log, signal: step.signal };
  return awaitEachRow(input.append(...columns.filter(({ name }) => name)), async (row, emit) => {
    const outgoing = await request(parseUrl(readUrl(row)), row);
    const startedAt = Date.now();
    const response = await client().send(outgoing, retries);
    const took = Date.now() - startedAt;
    step.log.detailed(`${urlLabel(outgoing.url)} answered ${response.status} after ${took} ms`);
    const values = [await text(response), response.status, took, headers && headersJson(response)];
    if (response.status >= 400 && !(status && step.isWanted(statusIndex))) {
      unseenStatus.trip({ url: urlLabel(outgoing.url), status: response.status });
    }
    emit([...row, ...values.filter((_, at) => columns[at].name)]);
  });
}
