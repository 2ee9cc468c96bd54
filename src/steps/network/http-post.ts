import { DataError, defineStep, expanded, flag, list, text } from '../../core/engine';
import { charset, LATIN1 } from '../../core/values/charset';
import { fileUpload, type HttpRequest, withDefaults } from '../../network/http/client';
import {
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
      { about: 'as in Kettle 9, they are sent as the body' },
    ),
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
    const bodies = [bodyField, query.length, formFields.length].filter(Boolean).length;

    async function body(row: Row): Promise<HttpRequest['body']> {
      if (bodies > 1) {
        step.warn(
          'unsent parameters',
          () =>
            'of the request entity, the query parameters and the body parameters, ' +
            'only the first that is given is sent, as in Kettle',
        );
      }
      if (!readBody) {
        return Buffer.from(
          query.length > 0
            ? formText(readQuery(row), LATIN1)
            : formText(asHeaders(readForm(row)), encoding),
        );
      }
      const value = readBody(row);
      if (value === null) {
        throw new DataError('there is nothing to post', { field: bodyField });
      }
      return options.bodyIsFile ? fileUpload(step.file(value)) : encoding.encode(value);
    }

    return requestEachRow(context, {
      client: context.opened,
      async request(url, row) {
        const headers = withDefaults(asHeaders(readHeaders(row)), ['Content-Type', contentType]);
        return { url, method: 'POST', headers, body: await body(row) };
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
