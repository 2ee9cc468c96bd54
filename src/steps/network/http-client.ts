import { defineStep, expanded, list, text } from '../../core/engine';
import { charset } from '../../core/values/charset';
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

export default defineStep({
  title: 'HTTP client',
  summary:
    'Sends a GET request for each row, with fields as its parameters and headers, ' +
    'and adds the answer.',
  errorCode: 'HTTP001',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    ...requestOptions,
    ...timeoutOptions,
    encoding: expanded('encoding', { about: 'of an answer that names none' }),
    parameters: list('lookup/arg', { field: text('name'), name: text('parameter') }),
    headers: list('lookup/header', { field: text('name'), name: expanded('parameter') }),
  },
  validate: ({ options }) => void charset(options.encoding),
  open: ({ options, step }) => openClient(step, options),
  prepare(context) {
    const { options, input } = context;
    const [parameters, headers] = [options.parameters, options.headers].map((items) =>
      pairsReader(input, items),
    );
    return requestEachRow(context, {
      client: context.opened,
      request: (url, row) => ({
        url: addQuery(url, formText(parameters(row))),
        headers: asHeaders(headers(row)),
      }),
      text(response) {
        if (response.status === 401) {
          throw response.refusal();
        }
        return response.text(options.encoding || assumedEncoding(response));
      },
    });
  },
});
