import { gunzip } from '../../core/files/archives/gzip';
import { csvStep } from '../../core/formats/text/csv-step';

export default csvStep('Reads delimited text files that are compressed with gzip.', (file) =>
  gunzip(file.read(), String(file)),
);
