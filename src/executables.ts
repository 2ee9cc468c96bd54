import { EXIT } from './cli/exit-codes';
import { optimizeOnlyHotCode } from './cli/optimizer';
import { runTool } from './cli/run-tool';
import { writeError } from './core/log/console';
import { maskSecrets } from './core/log/secrets';
import { kitchen } from './kitchen';
import { createSession } from './library/session';
import { pan } from './pan';

/** What bin/pan and bin/kitchen call. */
export function main(
  tool: 'pan' | 'kitchen',
  argv: readonly string[] = process.argv.slice(2),
): void {
  const crash = (cause: string): never => {
    writeError(`${tool}: internal error: ${maskSecrets(cause)}\n`);
    process.exit(EXIT.unexpected);
  };
  process.on('uncaughtException', (error) => crash(error?.stack ?? String(error)));
  // Node would exit with 0 if nothing were left to wake the run.
  process.on('beforeExit', () => crash('the run came to a standstill'));
  optimizeOnlyHotCode();
  // The log is written as it goes, so nothing is lost by not waiting for idle sockets and timers.
  void runTool({ pan, kitchen }[tool], argv).then((code) => process.exit(code));
}

/** What bin/runner.js calls. */
export function serveCluster(): void {
  void import('./cluster/worker/serve').then(({ serveWorker }) => serveWorker(createSession));
}

/** What bin/worker.js calls. */
export function serve(): void {
  void import('./core/threads/serve').then(({ serveChains }) => serveChains(createSession));
}
