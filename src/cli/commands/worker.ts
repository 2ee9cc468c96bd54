import os from 'node:os';
import path from 'node:path';
import { ClusterWorker } from '../../cluster/worker';
import { clusterAccess } from '../cluster-access';
import { EXIT } from '../exit-codes';
import { anotherSignal, nextSignal } from '../signals';
import type { CommandContext } from '../tool';

export default async function worker({ line, log, session }: CommandContext): Promise<number> {
  const slots = session.settings.threads ?? os.availableParallelism();
  const runnerFile = path.join(session.threads?.workerFile ?? '', '../runner.js');
  const asked = nextSignal();
  const running = await ClusterWorker.start({ ...clusterAccess(line), slots, runnerFile, log });
  await asked;
  log.minimal('Taking no more work, and finishing what is under way; another signal stops that');
  await running.close(anotherSignal());
  log.minimal('The worker has ended');
  return EXIT.success;
}
