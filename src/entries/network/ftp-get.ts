import { defineEntry, expanded } from '../../core/job';
import { getFiles, getOptions } from './shared/ftp-entries';
import { plainFtpOptions } from '../../network/transfer/options';

export default defineEntry({
  summary: 'Gets the matching files of a folder from an FTP server.',
  options: { ...plainFtpOptions, ...getOptions, folder: expanded('ftpdirectory') },
  run: ({ options, entry, result }) => getFiles(options, entry, result),
});
