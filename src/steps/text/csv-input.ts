import { csvStep } from './shared/csv-step';

export default csvStep({
  title: 'CSV file input',
  summary:
    'Reads delimited text files, matching the columns of a header by name, and others by position.',
});
