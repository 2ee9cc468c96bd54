/** A running server, and the calls of its clients. */
import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { parseXml, type XmlNode } from '../../src/core/model/xml';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';
import { atEnd, HOST } from '../support/servers';

export const PASSWORD = 'open-sesame';
export const LOGIN = { '.kettle/kettle.pwd': `# Who may call\nann: ${PASSWORD},admin\n` };
export const basic = (login: string) => `Basic ${Buffer.from(login).toString('base64')}`;
type Pairs = Record<string, string>;

export class Carte {
  url = '';
  readonly outcome;

  private constructor(
    readonly box: Sandbox,
    readonly child: ChildProcess,
  ) {
    this.outcome = outcomeOf(child);
    atEnd(() => child.kill('SIGKILL'));
  }

  static async start(files: Pairs | Sandbox, args = [HOST, '0'], env: Pairs = {}): Promise<Carte> {
    const box = files instanceof Sandbox ? files : new Sandbox({ ...LOGIN, ...files });
    const carte = new Carte(box, box.spawn('carte', args, env));
    let seen = '';
    carte.child.stderr?.on('data', (more) => (seen += more));
    await printed(carte.child, '/kettle/status/');
    carte.url = /(https?:\S+)\/kettle/.exec(seen)![1];
    return carte;
  }

  async call(name: string, query: Pairs = {}, init: RequestInit = {}) {
    const headers = { authorization: basic(`ann:${PASSWORD}`), ...init.headers };
    const address = `${this.url}/kettle/${name}/?${new URLSearchParams(query)}`;
    const response = await fetch(address, { ...init, headers });
    const text = await response.text();
    const isXml = response.headers.get('content-type')?.includes('xml') && text !== '';
    return { status: response.status, text, xml: parseXml(isXml ? text : '<none/>', name) };
  }

  async startJob(query: Pairs): Promise<string> {
    return (await this.call('executeJob', query)).xml.get('id');
  }

  /** Polls as Airflow's operators do, until the status is one that they take for the end. */
  async follow(call: string, form: Pairs): Promise<{ end: string; log: string; xml: XmlNode }> {
    let log = '';
    for (let from = '0'; ; await sleep(50)) {
      const body = new URLSearchParams({ ...form, xml: 'Y', from });
      const { xml, text } = await this.call(call, {}, { method: 'POST', body });
      const packed = /^<!\[CDATA\[(.*)]]>$/.exec(xml.get('logging_string'));
      if (!packed) {
        throw new Error(text);
      }
      log += gunzipSync(Buffer.from(packed[1], 'base64')).toString();
      from = xml.get('last_log_line_nr');
      const end = xml.get('status_desc');
      if (/^(Finished|Stopped)( \(with errors\))?$/.test(end)) {
        return { end, log, xml };
      }
    }
  }
}
