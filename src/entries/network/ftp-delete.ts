import { nameMatcher } from '../../core/files/file-list';
import {
  choice,
  defineEntry,
  type Entry,
  expanded,
  flag,
  integer,
  path,
  secret,
  type Values,
} from '../../core/job';
import { Attempts, successOptions } from '../../core/job/attempts';
import { plainName } from '../../network/transfer/move';
import { eachName, namesInRows } from './shared/ftp-entries';
import {
  ftpOptions,
  openFtp,
  openSsh,
  securityOption,
  socksOption,
} from '../../network/transfer/options';
import type { Remote } from '../../network/transfer/remote';

const options = {
  protocol: choice('protocol', ['FTP', 'FTPS', 'SFTP', 'SSH']),
  ...ftpOptions,
  port: integer('port', 0),
  useProxy: flag('useproxy'),
  socks: socksOption,
  security: securityOption('ftps_connection_type'),
  useKey: flag('publicpublickey'),
  keyFile: path('keyfilename', 'read'),
  passphrase: secret('keyfilepass'),
  folder: expanded('ftpdirectory'),
  mask: expanded('wildcard', { about: 'as in Kettle, an empty one matches nothing' }),
  fromRows: flag('copyprevious'),
  success: successOptions('nr_limit_success'),
};

function connect(entry: Entry, given: Values<typeof options>): Promise<Remote> {
  const { protocol, host, user, password, passphrase, socks, security } = given;
  const gateway = given.useProxy ? given.gateway : { ...given.gateway, host: '' };
  const port = given.port || (protocol.startsWith('FTP') ? 21 : 22);
  if (protocol === 'FTP') {
    return openFtp(entry, { ...given, port, gateway, socks, security: undefined });
  }
  if (protocol === 'FTPS') {
    return openFtp(entry, { ...given, port, gateway, socks: undefined, security });
  }
  const keyFile = given.useKey ? given.keyFile : undefined;
  const proxy = protocol === 'SSH' ? { kind: 'http' as const, ...gateway } : undefined;
  return openSsh(entry, { host, port, user, password, keyFile, passphrase, proxy });
}

export default defineEntry({
  title: 'FTP delete',
  summary: 'Deletes files on an FTP, FTPS or SFTP server.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options,
  async run({ options, entry, result }) {
    const { fromRows, mask, folder } = options;
    if (fromRows && result.rows.length === 0) {
      return true;
    }
    const listed = new Set(fromRows ? namesInRows(result) : []);
    const wanted = !fromRows && mask ? nameMatcher(mask) : (name: string) => listed.has(name);
    const remote = await connect(entry, options);
    if (folder) {
      await remote.enter(folder);
    }
    const attempts = new Attempts(entry, options.success);
    result.filesRetrieved = 0;
    const succeeded = await eachName(
      remote,
      attempts,
      await remote.fileNames(wanted),
      async (name) => {
        await remote.deleteFile(plainName(name, folder || 'the folder'));
        result.filesRetrieved = ++attempts.successes;
        entry.log.detailed(`Deleted ${name}`);
      },
    );
    // Kettle never holds "at least so many files" against this entry.
    return (
      succeeded || (options.success.kind === 'success_when_at_least' && !remote.watchdog.isCut)
    );
  },
});
