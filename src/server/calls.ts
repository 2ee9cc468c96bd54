/** The calls of Carte that are served. */
import { once } from 'node:events';
import type { Response } from 'express';
import type { DefinitionKind } from '../core/model/definition';
import { toInt } from '../core/values/java-text';
import { decryptPassword } from '../core/variables/passwords';
import type { ServerConfig } from './config';
import { type NamedOrder, orderFromArchive, orderFromDocument, orderFromQuery } from './orders';
import { runPage, statusPage } from './pages';
import type { Pairs } from './protocol';
import { Refusal } from './refusal';
import { runStatus, serverStatus, webResult } from './replies';
import type { Runs } from './runs';
import type { ServedRun } from './served-run';

export interface Call {
  /** From the address and a form. Of two with one name, the first counts. */
  readonly query: Pairs;
  readonly body: Buffer;
  readonly response: Response;
  readonly runs: Runs;
  readonly config: ServerConfig;
}

/** Gives the XML of the reply, unless it has answered itself. */
export type Handler = (call: Call) => string | undefined | Promise<string | undefined>;

const TITLES = { job: 'Job', transformation: 'Transformation' };
const isOn = (value = ''): boolean => /^y$/i.test(value);
const wantsXml = ({ query }: Call): boolean => isOn(query.xml);

function showPage({ response }: Call, html: string): undefined {
  response.type('html').send(html);
  return undefined;
}

/** A run that must wait for its turn can fail to load only later. */
async function started(run: ServedRun): Promise<string> {
  if (run.phase === 'running') {
    await run.loading();
  }
  if (run.phase === 'ended' && !run.isLoaded) {
    run.isReported = true;
    throw new Refusal(404, run.errors.join('\n'));
  }
  return webResult('OK', `${TITLES[run.kind]} started`, run.id);
}

/** Waits for the end, and sends on what the steps write to the servlet. */
async function finished(run: ServedRun, response: Response): Promise<string | undefined> {
  const { reply } = run;
  // The run goes on if the caller leaves.
  const drop = (): unknown => reply?.unpipe(response).resume();
  response.type('text/plain').on('close', drop);
  reply?.pipe(response, { end: false });
  if (response.closed) {
    drop();
  }
  await Promise.all([run.ending(), reply && once(reply, 'end')]);
  run.isReported = true;
  if (run.errors.length > 0) {
    throw new Refusal(run.isLoaded ? 500 : 404, run.errors.join('\n'));
  }
  if (!run.writesReply && !response.headersSent) {
    return webResult('OK', 'Transformation finished', run.id);
  }
  response.end();
  return undefined;
}

function begin({ runs }: Call, order: NamedOrder): ServedRun {
  const run = runs.register({ ...order, hasReply: order.kind === 'transformation' });
  runs.enqueue(run);
  return run;
}

function execute(kind: DefinitionKind): Handler {
  return (call) => {
    const { rep: name, user = '', pass = '', ...query } = call.query;
    const repository = name ? { name, user, password: decryptPassword(pass) } : undefined;
    const run = begin(call, orderFromQuery(kind, query, call.config.root, repository));
    return kind === 'job' ? started(run) : finished(run, call.response);
  };
}

function runStored(kind: DefinitionKind): Handler {
  return async (call) => {
    const { root, repository } = call.config;
    if (!repository) {
      throw new Refusal(400, "this call needs a <repository> in the server's configuration");
    }
    const run = begin(call, orderFromQuery(kind, call.query, root, repository));
    if (kind === 'transformation') {
      await run.loading();
    }
    if (run.writesReply) {
      return finished(run, call.response);
    }
    run.reply?.resume();
    return started(run);
  };
}

function register(orderOf: (call: Call) => NamedOrder | Promise<NamedOrder>): Handler {
  return async (call) => {
    if (!call.config.takesDefinitions) {
      throw new Refusal(403, 'the server was started with -noregister, and takes no definitions');
    }
    const { kind, name, id } = call.runs.register(await orderOf(call));
    return webResult('OK', `${TITLES[kind]} '${name}' was added to the list with id ${id}`, id);
  };
}

function start(kind: DefinitionKind): Handler {
  return ({ runs, query }) => {
    const run = runs.find(kind, query, 'registered');
    runs.enqueue(run);
    return started(run);
  };
}

function stop(kind: DefinitionKind): Handler {
  return ({ runs, query }) => {
    const run = runs.find(kind, query, 'queued', 'running');
    run.stop(kind === 'transformation' && isOn(query.inputOnly));
    return webResult('OK', `${TITLES[kind]} [${run.name}] stop requested.`, run.id);
  };
}

function remove(kind: DefinitionKind): Handler {
  return ({ runs, query }) => {
    runs.remove(runs.find(kind, query, 'registered', 'ended'));
    return webResult('OK');
  };
}

function status(kind: DefinitionKind): Handler {
  return (call) => {
    const run = call.runs.find(kind, call.query);
    if (!wantsXml(call)) {
      return showPage(call, runPage(run));
    }
    run.isReported ||= run.phase === 'ended';
    return runStatus(run, toInt(call.query.from ?? '', 0));
  };
}

/** A run prepares itself when it starts, and holds nothing once it has ended. */
const acknowledge: Handler = ({ runs, query }) =>
  webResult('OK', '', runs.find('transformation', query).id);

const registerJob = register(({ body }) => orderFromDocument('job', body));
const registerTrans = register(({ body }) => orderFromDocument('transformation', body));
const registerPackage = register(({ query: { type = '', load = '' }, body }) =>
  orderFromArchive(/^job$/i.test(type) ? 'job' : 'transformation', load, body),
);

/** The calls that change nothing. */
export const READING: Readonly<Record<string, Handler>> = {
  status: (call) =>
    wantsXml(call) ? serverStatus(call.runs.all) : showPage(call, statusPage(call.runs.all)),
  jobStatus: status('job'),
  transStatus: status('transformation'),
};

export const CHANGING: Readonly<Record<string, Handler>> = {
  executeJob: execute('job'),
  executeTrans: execute('transformation'),
  runJob: runStored('job'),
  runTrans: runStored('transformation'),
  registerJob,
  registerTrans,
  registerPackage,
  addJob: registerJob,
  addTrans: registerTrans,
  addExport: registerPackage,
  prepareExec: acknowledge,
  cleanupTrans: acknowledge,
  startJob: start('job'),
  startExec: start('transformation'),
  startTrans: start('transformation'),
  stopJob: stop('job'),
  stopTrans: stop('transformation'),
  removeJob: remove('job'),
  removeTrans: remove('transformation'),
};
