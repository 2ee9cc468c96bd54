import { below, columnKeys, NO_EFFECT, type Injection } from '../../core/model/injection';
import { gunzip } from '../../formats/archives/gzip';
import { csvStep } from './shared/csv-step';

const injection: Injection = {
  legacy: true,
  keys: {
    FILENAME: 'filename',
    FILENAME_FIELD: 'filename_field',
    INCLUDING_FILENAMES: 'include_filename',
    ROW_NUMBER_FIELD: 'rownum_field',
    DELIMITER: 'separator',
    ENCLOSURE: 'enclosure',
    HEADER_PRESENT: 'header',
    BUFFER_SIZE: 'buffer_size',
    LAZY_CONVERSION: 'lazy_conversion',
    ADD_FILES_TO_RESULT: 'add_filename_result',
    RUN_IN_PARALLEL: 'parallel',
    ENCODING: 'encoding',
    ...below('fields/field', {
      ...columnKeys,
    }),
    FIELD_POSITION: NO_EFFECT,
    FIELD_IGNORE: NO_EFFECT,
    FIELD_REPEAT: NO_EFFECT,
    FIELD_NULL_STRING: NO_EFFECT,
    FIELD_IF_NULL: NO_EFFECT,
  },
};

export default csvStep(
  {
    title: 'GZIP CSV input',
    summary: 'Reads delimited text files that are compressed with gzip.',
    injection,
  },
  (file) => gunzip(file.read(), String(file)),
);
