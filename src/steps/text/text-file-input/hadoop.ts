import { hadoopPlace } from '../../../core/files/hadoop-place';
import { list } from '../../../core/model/options';
import textFileInput from '.';
import { injection } from './injection';

export default {
  ...textFileInput,
  title: 'Hadoop file input',
  summary: 'Reads local and S3 files as Text file input does.',
  options: {
    ...textFileInput.options,
    places: list('file/source_configuration_name', { place: hadoopPlace('.') }),
  },
  injection: { keys: { ...injection.keys, ENVIRONMENT: 'file/source_configuration_name' } },
};
