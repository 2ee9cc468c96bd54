import { hadoopPlace } from '../../../core/files/hadoop-place';
import { list } from '../../../core/job';
import copyFiles from '.';
import { transferLineOptions } from '../shared/transfer-lines';

export default {
  ...copyFiles,
  title: 'Hadoop copy files',
  summary: 'Copies local and S3 files as Copy files does.',
  options: {
    ...copyFiles.options,
    lines: list('fields/field', {
      ...transferLineOptions,
      sourceCluster: hadoopPlace('source_configuration_name'),
      destinationCluster: hadoopPlace('destination_configuration_name'),
    }),
  },
};
