// Jest's global set-up.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import startPostgres from './start-postgres.mjs';

/** The servers of further-servers.ts live in this folder, and end with the tests. */
function keepFurtherServers() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pan-servers-'));
  fs.chmodSync(folder, 0o755);
  process.env.TEST_SERVERS_FOLDER = folder;
  process.once('exit', () => {
    for (const name of fs.readdirSync(folder)) {
      try {
        process.kill(Number(fs.readFileSync(path.join(folder, name, 'pid'), 'utf8')), 'SIGKILL');
      } catch {
        // It has never started, or has ended.
      }
    }
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  });
  process.once('SIGINT', () => process.exit(130));
  process.once('SIGTERM', () => process.exit(143));
}

export default async function setUp() {
  keepFurtherServers();
  await startPostgres();
}
