import { csvStep } from '../../core/formats/text/csv-step';

export default csvStep('Reads delimited text files, taking their columns by position.');
