import {
  choice,
  DataError,
  defineStep,
  expanded,
  flag,
  ignored,
  list,
  path,
  quote,
  secret,
  StartupError,
} from '../../core/engine';
import { defineMend } from '../../core/guards';
import { charset } from '../../core/values/charset';
import { withDefaults } from '../../network/http/client';
import {
  addQuery,
  asHeaders,
  formEncode,
  openClient,
  type Pair,
  pairsReader,
  requestEachRow,
  requestOptions,
} from './shared/row-request';
import { readTrustStore } from '../../network/trust';
import { reader, type Row } from '../../core/values';
import { encode } from '../../core/values/encode';

const MEDIA_TYPES = {
  'TEXT PLAIN': 'text/plain',
  XML: 'application/xml',
  JSON: 'application/json',
  'OCTET STREAM': 'application/octet-stream',
  XHTML: 'application/xhtml+xml',
  'FORM URLENCODED': 'application/x-www-form-urlencoded',
  'ATOM XML': 'application/atom+xml',
  'SVG XML': 'application/svg+xml',
  'TEXT XML': 'text/xml',
};
const WITH_BODY = ['POST', 'PUT', 'PATCH'];
const CHANGING = [...WITH_BODY, 'DELETE'];
const METHODS = ['GET', 'HEAD', 'OPTIONS', ...CHANGING];

const sendsParameters = defineMend({
  kind: 'ignored-settings',
  sentence: 'the listed parameters are sent with any method',
});

const sendsBody = defineMend({
  kind: 'ignored-settings',
  sentence: 'the body field is sent with DELETE, and with a method that a field names',
});

const pair = { field: expanded('field'), name: expanded('name') };
const unknownMethod = (method: string): string =>
  `the method ${quote(method)} is none of ${METHODS.join(', ')}`;
const joined = (pairs: readonly Pair[]): string[] =>
  pairs.map((parts) =>
    parts.map((part) => formEncode(part ?? '').replaceAll('+', '%20')).join('='),
  );

export default defineStep({
  title: 'REST client',
  summary: 'Sends a request to a REST service for each row, and adds the answer.',
  errorCode: 'Rest001',
  options: {
    ...requestOptions,
    method: expanded('method'),
    methodInField: flag('dynamicMethod'),
    methodField: expanded('methodFieldName'),
    bodyField: expanded('bodyField'),
    mediaType: choice('applicationType', Object.keys(MEDIA_TYPES) as (keyof typeof MEDIA_TYPES)[], {
      lenient: true,
    }),
    headers: list('headers/header', pair),
    parameters: list('parameters/parameter', pair),
    matrix: list('matrixParameters/matrixParameter', {
      field: expanded('field', { repository: 'matrix_parameter_field' }),
      name: expanded('name', { repository: 'matrix_parameter_name' }),
    }),
    preemptive: ignored('preemptive', 'the login is always sent with the first request'),
    trustStore: path('trustStoreFile', 'read'),
    trustStorePassword: secret('trustStorePassword'),
  },
  traits: ({ method, methodInField }) => ({
    effects: methodInField || CHANGING.includes(method) ? 'writes' : 'reads',
    state: 'none',
    placement: 'anywhere',
  }),
  foresee({ method, parameters, matrix, bodyField }) {
    const names = [...parameters, ...matrix].flatMap(({ name }) => name || []).join(', ');
    const sent = [
      !CHANGING.includes(method) && names && `the parameters ${names}`,
      method === 'DELETE' && bodyField && `the body in ${bodyField}`,
    ];
    return sent.filter(Boolean).map((what) => ({
      kind: 'ignored-settings',
      message: `Kettle leaves ${what} out of a ${method || 'request'}, but this run will not`,
    }));
  },
  validate({ options: { method, methodInField } }) {
    if (!methodInField && !METHODS.includes(method)) {
      throw new StartupError(unknownMethod(method), { subject: method });
    }
  },
  async open({ options, step }) {
    const { proxy, login, trustStore } = options;
    const trusted = trustStore
      ? await readTrustStore(trustStore, options.trustStorePassword)
      : undefined;
    // With a proxy, Kettle takes the login to be the proxy's.
    const route = proxy.host
      ? { login: undefined, proxy: { kind: 'http' as const, ...proxy, ...login } }
      : {};
    return openClient(step, options, { trusted, ...route });
  },
  prepare(context) {
    const { options, input } = context;
    const readMethod = options.methodInField
      ? reader(input.require(options.methodField), 'String')
      : () => options.method;
    // Kettle goes by the saved method, even if each row names its own. What it leaves out may be a
    // leftover whose field has gone.
    const listReader = (items: typeof options.parameters): ((row: Row) => Pair[]) => {
      if (CHANGING.includes(options.method)) {
        return pairsReader(input, items);
      }
      const usable = items.filter(({ name, field }) => name && input.find(field));
      const read = pairsReader(input, usable);
      return (row) => (usable.length > 0 && sendsParameters.applies() ? read(row) : []);
    };
    const [parameters, matrix] = [options.parameters, options.matrix].map(listReader);
    const isBodyDue = WITH_BODY.includes(options.method);
    const mayHaveBody = options.methodInField || options.method === 'DELETE';
    const hasBody =
      options.bodyField && (isBodyDue || (mayHaveBody && input.find(options.bodyField)));
    const readBody = hasBody ? reader(input.require(options.bodyField), 'String') : () => null;
    const bodyFor = (method: string, row: Row): string | null => {
      const text = CHANGING.includes(method) ? readBody(row) : null;
      const isKettles = isBodyDue && WITH_BODY.includes(method);
      return text && (isKettles || sendsBody.applies()) ? text : null;
    };
    const readHeaders = pairsReader(input, options.headers);

    return requestEachRow(context, {
      client: context.opened,
      request(url, row) {
        const method = readMethod(row) ?? '';
        if (!METHODS.includes(method)) {
          throw new DataError(unknownMethod(method), { field: options.methodField });
        }
        for (const parameter of joined(matrix(row))) {
          url.pathname += `;${parameter}`;
        }
        addQuery(url, joined(parameters(row)).join('&'));
        const given = asHeaders(readHeaders(row));
        const body = bodyFor(method, row);
        if (body === null && !WITH_BODY.includes(method)) {
          return { url, method, headers: given };
        }
        const headers = withDefaults(given, ['Content-Type', MEDIA_TYPES[options.mediaType]]);
        const type = headers.find(([name]) => /^content-type$/i.test(name))?.[1] ?? '';
        const encoding = charset(/charset="?([\w.:-]+)/i.exec(type)?.[1] ?? 'UTF-8');
        return {
          url,
          method,
          headers,
          body: encode(body ?? '', encoding, { field: options.bodyField }),
        };
      },
      text: (response) => response.text(),
    });
  },
});
