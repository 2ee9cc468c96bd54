import { DataError, defineStep, expanded, flag, list, text } from '../../core/engine';
import { defineGuard, defineMend } from '../../core/guards';
import { charset, LATIN1 } from '../../core/values/charset';
import { fileUpload, type HttpRequest, withDefaults } from '../../network/http/client';
import {
  addQuery,
  asHeaders,
  assumedEncoding,
  formText,
  openClient,
  pairsReader,
  requestEachRow,
  requestOptions,
  timeoutOptions,
} from './shared/row-request';
import { reader, type Row } from '../../core/values';
import { encode } from '../../core/values/encode';

const sendsQuery = defineMend({
  kind: 'ignored-settings',
  sentence: 'beside a body, the query parameters are sent in the URL',
});

const unsentForm = defineGuard<{ names: string }>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ names }) =>
    `the request entity takes the place of the body parameters ${names}, which would not be ` +
    'sent; make them query parameters or headers, or remove them',
});

export default defineStep({
  title: 'HTTP post',
  summary: 'Posts a field, a file or form fields for each row, and adds the answer.',
  errorCode: 'HTTPPOST001',
  traits: { effects: 'writes', state: 'none', placement: 'anywhere' },
  options: {
    ...requestOptions,
    ...timeoutOptions,
    encoding: expanded('encoding', { about: 'of the request' }),
    bodyField: expanded('requestEntity'),
    bodyIsFile: flag('postafile'),
    parameters: list('lookup/arg', {
      field: text('name'),
      name: expanded('parameter'),
      isHeader: flag('header'),
    }),
    query: list(
      'lookup/query',
      { field: text('name'), name: expanded('parameter') },
      { about: 'as in Kettle 9, they are sent as the body if there is no other' },
    ),
  },
  foresee({ query, bodyField, parameters }) {
    const hasBody = bodyField || parameters.some(({ isHeader }) => !isHeader);
    const message = 'the query parameters will be sent in the URL, and the body beside them';
    return query.length > 0 && hasBody ? [{ kind: 'ignored-settings', message }] : [];
  },
  validate: ({ options }) => void charset(options.encoding),
  open: ({ options, step }) => openClient(step, options),
  prepare(context) {
    const { options, step, input } = context;
    const { bodyField, parameters, query } = options;
    const encoding = charset(options.encoding);
    const formFields = parameters.filter(({ isHeader }) => !isHeader);
    const [readHeaders, readForm, readQuery] = [
      parameters.filter(({ isHeader }) => isHeader),
      formFields,
      query,
    ].map((items) => pairsReader(input, items));
    const readBody = bodyField ? reader(input.require(bodyField), 'String') : undefined;
    const contentType = options.encoding ? `text/xml; ${options.encoding}` : 'text/xml';
    const hasOtherBody = Boolean(bodyField) || formFields.length > 0;

    async function body(row: Row, isQueryInUrl: boolean): Promise<HttpRequest['body']> {
      if (!readBody) {
        return Buffer.from(
          query.length > 0 && !isQueryInUrl
            ? formText(readQuery(row), LATIN1)
            : formText(asHeaders(readForm(row)), encoding),
        );
      }
      if (formFields.length > 0) {
        unsentForm.trip({ names: formFields.map(({ name }) => name).join(', ') });
      }
      const value = readBody(row);
      if (value === null) {
        throw new DataError('there is nothing to post', { field: bodyField });
      }
      return options.bodyIsFile
        ? fileUpload(step.file(value))
        : encode(value, encoding, { field: bodyField });
    }

    return requestEachRow(context, {
      client: context.opened,
      async request(url, row) {
        const headers = withDefaults(asHeaders(readHeaders(row)), ['Content-Type', contentType]);
        const isQueryInUrl = query.length > 0 && hasOtherBody && sendsQuery.applies();
        if (isQueryInUrl) {
          addQuery(url, formText(readQuery(row)));
        }
        return { url, method: 'POST', headers, body: await body(row, isQueryInUrl) };
      },
      text(response) {
        if (response.status === 401) {
          throw response.refusal();
        }
        return response.text(assumedEncoding(response));
      },
    });
  },
});
