/** Carte's replies in XML. */
import os from 'node:os';
import { gzipSync } from 'node:zlib';
import type { XmlNode } from '../core/model/xml';
import { systemProperties } from '../core/variables/system-properties';
import type { ServedRun } from './served-run';
import { element, xmlDate } from './xml';

const document = (xml: string): string => `<?xml version="1.0" encoding="UTF-8"?>\n${xml}`;

export function webResult(result: 'OK' | 'ERROR', message = '', id = ''): string {
  return document(element('webresult', { result, message, id }).toString());
}

/** Without `from`, it has neither log nor steps. */
function statusOf(run: ServedRun, from?: number): XmlNode {
  const log = from === undefined ? '' : run.log.textFrom(from);
  const common = {
    id: run.id,
    status_desc: run.status,
    error_desc: run.phase === 'ended' ? run.errors.join('\n') : '',
    log_date: xmlDate(run.changedAt),
  };
  const lines = {
    first_log_line_nr: from ?? 0,
    last_log_line_nr: from === undefined ? 0 : run.log.count,
  };
  // Kettle escapes the marks of a CDATA section, and its callers cut them off.
  const logging_string = `<![CDATA[${gzipSync(log).toString('base64')}]]>`;
  if (run.kind === 'job') {
    return element('jobstatus', { jobname: run.name, ...common, logging_string, ...lines });
  }
  const steps = from === undefined ? [] : run.steps.map((step) => element('stepstatus', step));
  return element('transstatus', {
    transname: run.name,
    ...common,
    paused: false,
    stepstatuslist: steps,
    ...lines,
    logging_string,
  });
}

/** A Kettle takes the `<result>` for the sign that a job has ended. */
export function runStatus(run: ServedRun, from: number): string {
  const result = run.phase === 'ended' ? (run.result ?? '') : '';
  return document(
    statusOf(run, from)
      .toString()
      .replace(/<\/\w+>\n$/, (end) => result + end),
  );
}

export function serverStatus(runs: readonly ServedRun[]): string {
  const listOf = (kind: string): XmlNode[] =>
    runs.filter((run) => run.kind === kind).map((run) => statusOf(run));
  const { user, system } = process.cpuUsage();
  const status = element('serverstatus', {
    statusdesc: 'Online',
    memory_free: os.freemem(),
    memory_total: os.totalmem(),
    cpu_cores: os.availableParallelism(),
    cpu_process_time: (user + system) * 1000,
    uptime: Math.round(process.uptime() * 1000),
    thread_count: 1 + runs.filter(({ phase }) => phase === 'running').length,
    load_avg: os.loadavg()[0],
    os_name: systemProperties.get('os.name'),
    os_version: systemProperties.get('os.version'),
    os_arch: systemProperties.get('os.arch'),
    transstatuslist: listOf('transformation'),
    jobstatuslist: listOf('job'),
  });
  return document(status.toString());
}
