import { defineEntry, expanded } from '../../core/job';
import { getFiles, getOptions } from './shared/ftp-entries';
import { ftpsOptions } from '../../network/transfer/options';

export default defineEntry({
  title: 'Get a file with FTPS',
  summary: 'Gets the matching files of a folder from an FTP server, over TLS.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { ...ftpsOptions, ...getOptions, folder: expanded('FTPSdirectory') },
  run: ({ options, entry, result }) => getFiles(options, entry, result),
});
