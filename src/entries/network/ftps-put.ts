import { defineEntry } from '../../core/job';
import { putFiles, putOptions } from './shared/ftp-entries';
import { ftpsOptions } from '../../network/transfer/options';

export default defineEntry({
  title: 'Upload files to FTPS',
  summary: 'Puts the matching files of a folder on an FTP server, over TLS.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { ...ftpsOptions, ...putOptions },
  run: ({ options, entry }) => putFiles(options, entry),
});
