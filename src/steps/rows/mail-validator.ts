import {
  awaitEachRow,
  defineStep,
  expanded,
  flag,
  KettleError,
  StartupError,
  text,
} from '../../core/engine';
import { faultOfAddress, mailCheckOptions } from '../../text/mail-address';
import { column, reader } from '../../core/values';

export default defineStep({
  title: 'Mail validator',
  summary: 'Checks the form of a mail address, and on request whether a mail server accepts it.',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    ...mailCheckOptions,
    field: text('emailfield'),
    target: expanded('resultfieldname'),
    asText: flag('ResultAsString'),
    validText: expanded('emailValideMsg'),
    invalidText: expanded('emailNotValideMsg'),
    reasonField: expanded('errorsFieldName'),
    serverInField: flag('isdynamicDefaultSMTP'),
    serverField: text('defaultSMTPField'),
  },
  errorCode: 'MailValidator001',
  prepare({ options, input, step }) {
    const { target, asText, validText, invalidText, reasonField } = options;
    if (!target) {
      throw new StartupError('the result field has no name');
    }
    if (asText && !(validText && invalidText)) {
      throw new KettleError('the texts for valid and not valid must both be set');
    }
    const addressOf = reader(input.require(options.field), 'String');
    // Kettle looks for the name of the field in the server option, so files that work there have it
    // in that place.
    const serverOf =
      options.asksServer && options.serverInField
        ? reader(input.find(options.server) ?? input.require(options.serverField), 'String')
        : () => options.server;
    const added = [
      asText ? column(target, 'String', { length: 100 }) : column(target, 'Boolean'),
      ...(reasonField ? [column(reasonField, 'String', { length: 100 })] : []),
    ];
    return awaitEachRow(input.append(...added), async (row, emit) => {
      const address = addressOf(row);
      const fault = address
        ? await faultOfAddress(address, { ...options, server: serverOf(row) ?? '' }, step.signal)
        : 'Email address is empty!';
      const verdict = fault ? invalidText : validText;
      row.push(asText ? verdict : !fault);
      if (reasonField) {
        row.push(fault ?? null);
      }
      emit(row);
    });
  },
});
