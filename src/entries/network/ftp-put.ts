import { defineEntry } from '../../core/job';
import { putFiles, putOptions } from './shared/ftp-entries';
import { plainFtpOptions } from '../../network/transfer/options';

export default defineEntry({
  summary: 'Puts the matching files of a folder on an FTP server.',
  options: { ...plainFtpOptions, ...putOptions },
  run: ({ options, entry }) => putFiles(options, entry),
});
