/** Turns the ways to ask for a run into orders. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { quote } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { LOG_LEVELS } from '../core/log/logger';
import type { DefinitionKind } from '../core/model/definition';
import { readWithinLimit } from '../core/model/loader';
import { parseXml, type XmlNode } from '../core/model/xml';
import { sameName } from '../core/names';
import { decryptPassword } from '../core/variables/passwords';
import type { Order, Pairs, RepositoryLogin, Source } from './protocol';
import { Refusal } from './refusal';
import { isWithin } from './root';

const CONFIGURATION_IN_ARCHIVE = '__job_execution_configuration__.xml';

export interface NamedOrder extends Order {
  /** What the caller knows it by. */
  readonly name: string;
  /** What it holds in memory or on disk while it waits. */
  readonly bytes: number;
}

export const SHORT_NAMES = { job: 'job', transformation: 'trans' } as const;

const baseNameOf = (name: string): string => name.replace(/^.*[/\\]|\.k(jb|tr)$/gs, '');

function levelOption(given: string): string {
  const level = LOG_LEVELS.find((known) => sameName(known, given || 'Basic'));
  if (!level) {
    throw new Refusal(400, `${quote(given)} is no log level; use one of ${LOG_LEVELS.join(', ')}`);
  }
  return `-level=${level}`;
}

/** One answer for both cases, so that it does not tell which files exist elsewhere. */
function fileWithin(root: string, name: string): string {
  const file = resolveFile(/^\w\w+:/.test(name) ? name : path.resolve(root, name));
  if (!isWithin(root, file)) {
    throw new Refusal(404, `there is no file ${quote(name)} in the server's folder`);
  }
  return String(file);
}

/** The order of executeJob, runJob and their like. All other names of the query are values. */
export function orderFromQuery(
  kind: DefinitionKind,
  query: Pairs,
  root: string,
  repository: RepositoryLogin | undefined,
): NamedOrder {
  const { [SHORT_NAMES[kind]]: name, level = '', ...values } = query;
  if (!name) {
    throw new Refusal(400, `the parameter ${SHORT_NAMES[kind]} is missing`);
  }
  return {
    kind,
    name: baseNameOf(name),
    bytes: JSON.stringify(query).length,
    source: repository ? { stored: name } : { file: fileWithin(root, name) },
    repository,
    options: [levelOption(level)],
    values,
  };
}

function configured(kind: DefinitionKind, source: Source, node: XmlNode): Order {
  const pairs = (tag: string): [string, string][] =>
    node.all(`${tag}s/${tag}`).map((pair) => [pair.get('name'), pair.get('value')]);
  if (node.isYes('exec_cluster')) {
    throw new Refusal(501, 'clustered transformations are not served');
  }
  const options = {
    safemode: node.isYes('safe_mode') ? 'Y' : '',
    metrics: node.isYes('gather_metrics') ? 'Y' : '',
    replay: node.get('replay_date').replace(/\.\d+$/, ''),
    startat: node.get('start_copy_name'),
    logfile: node.isYes('log_file') ? node.get('log_filename') : '',
  };
  const repository = node.find('repository');
  return {
    kind,
    source,
    options: [
      levelOption(node.get('log_level')),
      ...Object.entries(options).flatMap(([name, value]) => (value ? `-${name}=${value}` : [])),
    ],
    repository: repository && {
      name: repository.get('name'),
      user: repository.get('login'),
      password: decryptPassword(repository.get('password')),
    },
    parameters: Object.fromEntries(pairs('parameter')),
    variables: Object.fromEntries(pairs('variable').filter(([name, value]) => name && value)),
    arguments: pairs('argument')
      .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
      .map(([, value]) => value),
    passedBatchId: node.get('passedBatchId') ? Number(node.get('passedBatchId')) : undefined,
    previous: node.find('result')?.toString(),
    returnsRows: true,
  };
}

/** The order of registerJob and registerTrans, whose body holds the definition. */
export function orderFromDocument(kind: DefinitionKind, body: Buffer): NamedOrder {
  const posted = parseXml(body, 'the request');
  const definition = posted.find(kind);
  const configuration = posted.find(`${kind}_execution_configuration`);
  if (!definition || !configuration) {
    throw new Refusal(400, `the request needs a <${kind}> and a <${kind}_execution_configuration>`);
  }
  return {
    ...configured(kind, { xml: definition.toString() }, configuration),
    name: definition.get(kind === 'job' ? 'name' : 'info/name'),
    bytes: body.length,
  };
}

export function memberOf(archive: string, member: string): ReturnType<typeof resolveFile> {
  return resolveFile(`zip:${resolveFile(archive).uri}!/`).child(member);
}

/** Deletes what an order keeps on disk. */
export function discard({ source }: Pick<Order, 'source'>): void {
  if ('archive' in source) {
    fs.rmSync(path.dirname(source.archive), { recursive: true, force: true });
  }
}

/** The order of registerPackage, whose body is a zip with the definition and all that it calls. */
export async function orderFromArchive(
  kind: DefinitionKind,
  member: string,
  body: Buffer,
): Promise<NamedOrder> {
  const archive = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'pan-package-')), 'package.zip');
  const source = { archive, member };
  try {
    fs.writeFileSync(archive, body);
    const bytes = await readWithinLimit(memberOf(archive, CONFIGURATION_IN_ARCHIVE));
    const configuration = parseXml(bytes, CONFIGURATION_IN_ARCHIVE);
    return {
      ...configured(kind, source, configuration),
      name: baseNameOf(member),
      bytes: body.length,
    };
  } catch (error) {
    discard({ source });
    throw error;
  }
}
