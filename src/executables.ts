import { runTool } from './cli/run-tool';
import { kitchen } from './kitchen';
import { createSession } from './library/session';
import { pan } from './pan';

/** What bin/pan and bin/kitchen call. */
export function main(tool: 'pan' | 'kitchen', argv: readonly string[] = process.argv.slice(2)): void {
  // The log is written as it goes, so nothing is lost by not waiting for idle sockets and timers.
  void runTool({ pan, kitchen }[tool], argv).then((code) => process.exit(code));
}

/** What bin/worker.js calls. */
export function serve(): void {
  void import('./core/threads/serve').then(({ serveChain }) => serveChain(createSession()));
}
