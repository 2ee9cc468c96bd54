export default {
  CsvInput: () => import('./csv-input'),
  FixedInput: () => import('./fixed-input'),
  TextFileOutput: () => import('./text-file-output'),
  TextFileOutputLegacy: () => import('./text-file-output'),
};
