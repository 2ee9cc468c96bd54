import { csvStep } from './shared/csv-step';

export default csvStep(
  'Reads delimited text files, matching the columns of a header by name, and others by position.',
);
