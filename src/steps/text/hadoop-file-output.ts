import { hadoopPlace } from '../../core/files/hadoop-place';
import { ignored } from '../../core/model/options';
import { textOutputStep } from './shared/output-step';

export default {
  ...textOutputStep,
  title: 'Hadoop file output',
  summary: 'Writes local and S3 files as Text file output does.',
  options: {
    ...textOutputStep.options,
    place: hadoopPlace('file/source_configuration_name'),
    cluster: ignored('NamedCluster', 'a named cluster is refused'),
  },
};
