import {
  defineEntry,
  expanded,
  flag,
  group,
  integer,
  KettleError,
  list,
  path,
  secret,
  text,
} from '../../core/job';
import {
  fileUpload,
  type Header,
  HttpClient,
  parseUrl,
  urlLabel,
  withDefaults,
} from '../../network/http/client';
import { isListed } from '../../network/http/proxy';
import { ScratchFile } from '../../core/files/scratch-file';
import type { VirtualFile } from '../../core/files/virtual-file';
import { reader } from '../../core/values';
import { formatDate } from '../../core/values/date-format';
import { javaRegex } from '../../core/values/java-regex';

const BLOCK_BYTES = 1 << 20;

/** Appends only once all has arrived. */
async function appendWhole(target: VirtualFile, content: AsyncIterable<Buffer>): Promise<void> {
  const held = new ScratchFile();
  async function* blocks(): AsyncGenerator<Buffer> {
    for (let at = 0; at < held.size; at += BLOCK_BYTES) {
      yield held.read(at, Math.min(BLOCK_BYTES, held.size - at));
    }
  }
  try {
    for await (const chunk of content) {
      held.append(chunk);
    }
    await target.writeAll(blocks(), { append: true });
  } finally {
    held.close();
  }
}

/**
 * Kettle 9 takes the hosts for a regular expression, and older versions for a list in Java's form.
 */
function isExempt(host: string, hosts: string): boolean {
  return (
    isListed(host, hosts) ||
    (!/(^|\|)\s*\*/.test(hosts) && javaRegex(hosts, { whole: true }).test(host))
  );
}

export default defineEntry({
  title: 'HTTP',
  summary: 'Saves the answer of a web server in a file, after posting a file if one is named.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    url: expanded('url'),
    target: path('targetfilename', 'write'),
    append: flag('file_appended'),
    addTime: flag('date_time_added'),
    extension: expanded('targetfilename_extension', { was: ['targetfilename_extention'] }),
    upload: path('uploadfilename', 'read'),
    eachRow: flag('run_every_row'),
    urlField: text('url_fieldname', { default: 'URL' }),
    uploadField: text('upload_fieldname', { default: 'UPLOAD' }),
    targetField: text('dest_fieldname', { default: 'DESTINATION' }),
    login: group('.', { user: expanded('username'), password: secret('password') }),
    proxy: group('.', {
      host: expanded('proxy_host'),
      port: integer('proxy_port', 8080, { storedAs: 'text' }),
    }),
    directHosts: expanded('non_proxy_hosts'),
    addResult: flag('addfilenameresult', { default: true }),
    headers: list('headers/header', {
      name: expanded('header_name'),
      value: expanded('header_value'),
    }),
  },
  async run({ options, entry, result }) {
    const { login, directHosts, extension } = options;
    const client = new HttpClient({
      login,
      awaitsChallenge: !options.proxy.host,
      proxy: { kind: 'http', ...options.proxy },
      bypassesProxy: (host) => directHosts !== '' && isExempt(host, directHosts),
      signal: entry.signal,
    });
    entry.onClose(() => client.close());
    const given = options.headers
      .filter(({ value }) => value)
      .map(({ name, value }): Header => [name, value]);

    async function fetch(address: string, upload: string, name: string): Promise<void> {
      const url = parseUrl(address);
      if (!name) {
        throw new KettleError('no target file is named');
      }
      const stamp = options.addTime
        ? formatDate(Date.now(), '_yyyyMMdd_HHmmss') + (extension && `.${extension}`)
        : '';
      const target = entry.file(name + stamp);
      const body = upload ? await fileUpload(entry.file(upload)) : undefined;
      const headers = body
        ? withDefaults(given, ['Content-Type', 'application/x-www-form-urlencoded'])
        : given;
      await target.parent().createFolder();
      const response = await client.send({ url, method: body ? 'POST' : 'GET', headers, body });
      if (response.status !== 200) {
        throw response.refusal();
      }
      await (options.append
        ? appendWhole(target, response.body())
        : target.writeWhole(response.body(), entry.signal));
      entry.log.basic(`Saved the answer of ${urlLabel(url)} in ${target}`);
      if (options.addResult) {
        entry.addResultFile(target);
      }
    }

    if (!options.eachRow) {
      await fetch(options.url, options.upload, options.target);
    }
    for (const { layout, row } of options.eachRow ? result.rows : []) {
      const [url, upload, target] = [
        layout.require(options.urlField),
        layout.find(options.uploadField),
        layout.find(options.targetField),
      ].map((field) => entry.variables.expand((field && reader(field, 'String')([...row])) ?? ''));
      await fetch(url, upload, target || options.target);
    }
    return !options.eachRow || result.rows.length > 0;
  },
});
