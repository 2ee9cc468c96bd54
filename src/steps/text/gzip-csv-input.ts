import { gunzip } from '../../formats/archives/gzip';
import { csvStep } from './shared/csv-step';

export default csvStep(
  { title: 'GZIP CSV input', summary: 'Reads delimited text files that are compressed with gzip.' },
  (file) => gunzip(file.read(), String(file)),
);
