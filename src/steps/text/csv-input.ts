import { below, columnKeys, type ConvertedKey, type Injection } from '../../core/model/injection';
import { csvStep } from './shared/csv-step';

/** Its flags are converted as any text is to a Boolean. */
function asBoolean(tag: string): ConvertedKey {
  return { tag, convert: (value) => (/^(y|yes|true|1)$/i.test(value) ? 'Y' : 'N') };
}

const injection: Injection = {
  legacy: true,
  keys: {
    FILENAME: 'filename',
    FILENAME_FIELD: 'filename_field',
    INCLUDE_FILENAME: asBoolean('include_filename'),
    ROW_NUM_FIELD: 'rownum_field',
    HEADER_PRESENT: asBoolean('header'),
    DELIMITER: 'separator',
    ENCLOSURE: 'enclosure',
    BUFFERSIZE: 'buffer_size',
    ENCODING: 'encoding',
    LAZY_CONVERSION: asBoolean('lazy_conversion'),
    PARALLEL: asBoolean('parallel'),
    NEWLINE_POSSIBLE: asBoolean('newline_possible'),
    FORMAT: 'format',
    ADD_FILENAME_RESULT: asBoolean('add_filename_result'),
    ...below('fields/field', {
      ...columnKeys,
    }),
  },
};

export default csvStep({
  title: 'CSV file input',
  summary:
    'Reads delimited text files, matching the columns of a header by name, and others by position.',
  injection,
});
