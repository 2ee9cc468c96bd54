import { defineEntry, expanded } from '../../core/job';
import { getFiles, getOptions } from './shared/ftp-entries';
import { ftpsOptions } from '../../network/transfer/options';

export default defineEntry({
  summary: 'Gets the matching files of a folder from an FTP server, over TLS.',
  options: { ...ftpsOptions, ...getOptions, folder: expanded('FTPSdirectory') },
  run: ({ options, entry, result }) => getFiles(options, entry, result),
});
