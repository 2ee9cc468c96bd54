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
import { reader } from '../../core/values';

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

const pair = { field: expanded('field'), name: expanded('name') };
const unknownMethod = (method: string): string =>
  `the method ${quote(method)} is none of ${METHODS.join(', ')}`;
const joined = (pairs: readonly Pair[]): string[] =>
  pairs.map((parts) =>
    parts.map((part) => formEncode(part ?? '').replaceAll('+', '%20')).join('='),
  );

export default defineStep({
  title: 'REST client',
  summary:
    'Sends a request to a REST service for each row, and adds the answer whatever its status.',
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
    parameters: list('parameters/parameter', pair, {
      about: 'as in Kettle, not sent with GET, HEAD or OPTIONS',
    }),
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
    // Kettle goes by the saved method here, even if each row names its own.
    const [parameters, matrix] = [options.parameters, options.matrix].map((items) =>
      pairsReader(input, CHANGING.includes(options.method) ? items : []),
    );
    const hasBody =
      WITH_BODY.includes(options.method) ||
      (options.methodInField && input.find(options.bodyField));
    const readBody =
      hasBody && options.bodyField
        ? reader(input.require(options.bodyField), 'String')
        : () => null;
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
        if (!WITH_BODY.includes(method)) {
          return { url, method, headers: given };
        }
        const headers = withDefaults(given, ['Content-Type', MEDIA_TYPES[options.mediaType]]);
        const type = headers.find(([name]) => /^content-type$/i.test(name))?.[1] ?? '';
        const encoding = charset(/charset="?([\w.:-]+)/i.exec(type)?.[1] ?? 'UTF-8');
        return { url, method, headers, body: encoding.encode(readBody(row) ?? '') };
      },
      text: (response) => response.text(),
    });
  },
});
