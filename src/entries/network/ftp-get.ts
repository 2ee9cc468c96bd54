import { defineEntry, expanded } from '../../core/job';
import { getFiles, getOptions } from './shared/ftp-entries';
import { plainFtpOptions } from '../../network/transfer/options';

export default defineEntry({
  title: 'Get a file with FTP',
  summary: 'Gets the matching files of a folder from an FTP server.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { ...plainFtpOptions, ...getOptions, folder: expanded('ftpdirectory') },
  run: ({ options, entry, result }) => getFiles(options, entry, result),
});
