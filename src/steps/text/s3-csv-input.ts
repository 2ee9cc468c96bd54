import { defineStep, expanded, ignored, type Option, unsupported } from '../../core/engine';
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
  open: ({ step, options }) => useKeys(step.variables, options),
});
