import { defineEntry } from '../../core/job';
import { putFiles, putOptions } from './shared/ftp-entries';
import { plainFtpOptions } from '../../network/transfer/options';

export default defineEntry({
  title: 'Put a file with FTP',
  summary: 'Puts the matching files of a folder on an FTP server.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { ...plainFtpOptions, ...putOptions },
  run: ({ options, entry }) => putFiles(options, entry),
});
