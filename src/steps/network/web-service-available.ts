import {
  awaitEachRow,
  DataError,
  defineStep,
  expanded,
  messageOf,
  StartupError,
  text,
} from '../../core/engine';
import { probe, probeOptions } from '../../network/http/available';
import { column, reader } from '../../core/values';

export default defineStep({
  title: 'Check if webservice is available',
  summary: 'Tells whether the URL in each row answers.',
  errorCode: 'WebServiceAvailable001',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    urlField: text('urlField'),
    resultField: expanded('resultfieldname'),
    ...probeOptions,
  },
  validate({ options }) {
    if (!options.resultField) {
      throw new StartupError('the result field has no name');
    }
  },
  prepare({ options, step, input }) {
    const readUrl = reader(input.require(options.urlField), 'String');
    return awaitEachRow(input.append(column(options.resultField, 'Boolean')), async (row, emit) => {
      const url = readUrl(row);
      if (!url) {
        throw new DataError('the URL is empty', { field: options.urlField });
      }
      let answers = true;
      try {
        await probe(url, options, step.signal);
      } catch (error) {
        step.signal.throwIfAborted();
        step.log.detailed(messageOf(error));
        answers = false;
      }
      emit([...row, answers]);
    });
  },
});
