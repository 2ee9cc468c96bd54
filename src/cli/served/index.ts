/** What the process of one of the server's runs does. */
import { once } from 'node:events';
import { TransformationRun } from '../../core/engine/transformation-run';
import { KettleError, messageOf } from '../../core/errors';
import { hideIfSecret, hideSecret, maskSecrets } from '../../core/log/secrets';
import type { Definition } from '../../core/model/definition';
import { parseXml } from '../../core/model/xml';
import { logBatchOf } from '../../core/run/log-batch';
import { openRepository } from '../../library/session';
import { type Assignment, DRAIN, type Order } from '../../server/protocol';
import { readResult } from '../../server/result-xml';
import runCommand from '../commands/run';
import type { CommandContext, Hooks } from '../tool';
import { loadOrdered, RootedLoader } from './load';
import { ReplyFile } from './reply-file';
import { report, reporting } from './reports';

function obeying(order: Order, definition: Definition): Hooks {
  const given = Object.entries({ ...order.variables, ...order.values, ...order.parameters });
  given.forEach(([name, value]) => hideIfSecret(name, value));
  const isDeclared = ([name]: [string, string]): boolean =>
    definition.parameters.some((parameter) => parameter.name === name);
  const parameters = Object.entries({ ...order.values, ...order.parameters }).filter(isDeclared);
  return {
    request: (before) => ({
      parameters: { ...before.parameters, ...Object.fromEntries(parameters) },
      variables: { ...order.variables, ...order.values },
      arguments: order.arguments ?? [],
      previous: order.previous ? readResult(parseXml(order.previous, 'the result')) : undefined,
    }),
    onRun(run) {
      if (run.parent) {
        return;
      }
      if (order.passedBatchId !== undefined) {
        logBatchOf(run).passedId = order.passedBatchId;
      }
      process.on('message', (message) => {
        if (message === DRAIN && run instanceof TransformationRun) {
          run.draining = true;
        }
      });
    },
  };
}

function writesReply({ node }: Definition): boolean {
  return node.all('step').some((step) => step.isYes('file/servlet_output'));
}

export default async function served(context: CommandContext): Promise<number> {
  if (!process.send) {
    throw new KettleError('only the server gives -served');
  }
  const [{ order, root }] = (await once(process, 'message')) as [Assignment];
  // Nobody could hear how it ends.
  process.on('disconnect', () => process.kill(process.pid, 'SIGTERM'));
  const refuse = async (error: unknown): Promise<never> => {
    await report({ failed: maskSecrets(messageOf(error)) });
    throw error;
  };
  const login = order.repository && { ...order.repository, registeredOnly: true };
  hideSecret(login?.password ?? '');
  const repository = login && (await openRepository(login.name, login, context.log).catch(refuse));
  try {
    const loader = new RootedLoader(repository, root, order.source);
    const definition = await loadOrdered(order, loader).catch(refuse);
    await report({
      loaded: { name: maskSecrets(definition.name), writesReply: writesReply(definition) },
    });
    const session = {
      ...context.session,
      loader,
      reply: order.hasReply ? new ReplyFile() : undefined,
    };
    const load = async (): Promise<Definition> => definition;
    return await runCommand(
      { ...context, session, load },
      reporting(order),
      obeying(order, definition),
    );
  } finally {
    await repository?.close();
  }
}
