export default {
  CsvInput: () => import('./csv-input'),
  FixedInput: () => import('./fixed-input'),
  HadoopFileInputPlugin: () => import('./text-file-input/hadoop'),
  HadoopFileOutputPlugin: () => import('./hadoop-file-output'),
  OldTextFileInput: () => import('./text-file-input'),
  ParallelGzipCsvInput: () => import('./gzip-csv-input'),
  S3CSVINPUT: () => import('./s3-csv-input'),
  S3FileOutputPlugin: () => import('./s3-file-output'),
  TextFileInput: () => import('./text-file-input'),
  TextFileOutput: () => import('./text-file-output'),
  TextFileOutputLegacy: () => import('./text-file-output'),
};
