import path from 'node:path';
import { Server } from '../../server';
import { EXIT, ExitError } from '../exit-codes';
import { anotherSignal, nextSignal } from '../signals';
import type { CommandContext } from '../tool';

/** The options that describe the site, and so hold for every run. */
const HANDED_ON = [
  'allow',
  'charset',
  'connection',
  'connectiononly',
  'env',
  'kettlelib',
  'locale',
  'paramfile',
  'pathmap',
  'plugins',
  'secret',
  'secrets',
  'strict',
  'threads',
  'timeout',
  'timezone',
];

export default async function serve({ line, log, session }: CommandContext): Promise<number> {
  const bin = path.dirname(session.threads?.workerFile ?? '');
  const options = {
    words: line.positionals,
    root: line.value('root'),
    withoutTls: line.isOn('notls'),
    takesDefinitions: !line.isOn('noregister'),
    programs: { job: path.join(bin, 'kitchen'), transformation: path.join(bin, 'pan') },
    runOptions: HANDED_ON.flatMap((name) =>
      line.values(name).map((value) => (value ? `-${name}=${value}` : `-${name}`)),
    ),
  };
  const asked = nextSignal();
  const server = await Server.start(options, log).catch((error: unknown) => {
    throw ExitError.from(error, EXIT.unsupported);
  });
  await asked;
  log.minimal('Taking no more runs, and finishing those under way; another signal stops them');
  await server.drain(anotherSignal());
  log.minimal('The server has ended');
  return EXIT.success;
}
