import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClusterWorker } from '../../cluster/worker';
import { clusterAccess } from '../cluster-access';
import { EXIT } from '../exit-codes';
import type { CommandContext } from '../tool';

/** A wrapper that forwards signals makes one Ctrl-C arrive twice. */
const ECHO_MILLIS = 500;

function nextSignal(): Promise<void> {
  return new Promise((resolve) =>
    ['SIGINT', 'SIGTERM'].forEach((name) => process.on(name, () => resolve())),
  );
}

export default async function worker({ line, log, session }: CommandContext): Promise<number> {
  const slots = session.settings.threads ?? os.availableParallelism();
  const runnerFile = path.join(session.threads?.workerFile ?? '', '../runner.js');
  const asked = nextSignal();
  const running = await ClusterWorker.start({ ...clusterAccess(line), slots, runnerFile, log });
  await asked;
  log.minimal('Taking no more work, and finishing what is under way; another signal stops that');
  await running.close(sleep(ECHO_MILLIS).then(nextSignal));
  log.minimal('The worker has ended');
  return EXIT.success;
}
