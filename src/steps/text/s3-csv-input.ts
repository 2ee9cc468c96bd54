import {
  below,
  defineStep,
  expanded,
  ignored,
  NO_EFFECT,
  type Option,
  unsupported,
} from '../../core/engine';
import { escapePath } from '../../core/files/file-name';
import { csvStep } from './shared/csv-step';
import { keyOptions, useKeys } from './shared/s3-keys';

const csv = csvStep({
  title: 'S3 CSV input',
  summary: 'Reads a delimited text file in an S3 bucket.',
});
const bucket = expanded('bucket');
const key = expanded('filename');

const file: Option<string> = {
  ...csv.options.file,
  read: (node, variables) =>
    `s3://s3/${bucket.read(node, variables)}/${escapePath(key.read(node, variables))}`,
};

const options = {
  ...csv.options,
  ...keyOptions('aws_access_key', 'aws_secret_key'),
  bucket,
  file,
  fromRows: unsupported('filename_field', 'give whole s3: names to CSV file input'),
  longestLine: ignored('max_line_size', 'lines may be of any length'),
};

export default defineStep<typeof options, unknown>({
  ...csv,
  options,
  injection: {
    keys: {
      AWS_ACCESS_KEY: 'aws_access_key',
      AWS_SECRET_KEY: 'aws_secret_key',
      BUCKET: 'bucket',
      FILENAME: 'filename',
      FILENAME_FIELD: 'filename_field',
      INCLUDE_FILENAME: 'include_filename',
      ROW_NUMBER_FIELD: 'rownum_field',
      SEPARATOR: 'separator',
      ENCLOSURE: 'enclosure',
      HEADER_PRESENT: 'header',
      MAX_LINE_SIZE: 'max_line_size',
      LAZY_CONVERSION_ACTIVE: 'lazy_conversion',
      RUNNING_IN_PARALLEL: 'parallel',
      ...below('fields/field', {
        INPUT_NAME: 'name',
        INPUT_FORMAT: 'format',
        INPUT_LENGTH: 'length',
        INPUT_PRECISION: 'precision',
        INPUT_CURRENCY: 'currency',
        INPUT_DECIMAL: 'decimal',
        INPUT_GROUP: 'group',
      }),
      INPUT_POSITION: NO_EFFECT,
      INPUT_IGNORE: NO_EFFECT,
      INPUT_REPEAT: NO_EFFECT,
      INPUT_NULL_STRING: NO_EFFECT,
      INPUT_IF_NULL: NO_EFFECT,
    },
  },
  open: ({ step, options }) => useKeys(step.variables, options),
});
