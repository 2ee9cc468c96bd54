import { defineEntry } from '../../core/job';
import { putFiles, putOptions } from './shared/ftp-entries';
import { ftpsOptions } from '../../network/transfer/options';

export default defineEntry({
  summary: 'Puts the matching files of a folder on an FTP server, over TLS.',
  options: { ...ftpsOptions, ...putOptions },
  run: ({ options, entry }) => putFiles(options, entry),
});
