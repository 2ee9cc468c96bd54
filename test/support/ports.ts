import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';

/** These lie below the ports that the system picks by itself, which anyone may get at any time. */
const FIRST_PORT = 11_000;
const BANDS = 800;
/** An FTP server counts up from its first passive port. */
const BAND_WIDTH = 25;

/** Only one test file in a run gets a port. */
function claim(port: number): Promise<boolean> {
  return fs.promises.mkdir(path.join(process.env.TEST_SERVERS_FOLDER!, `port-${port}`)).then(
    () => true,
    () => false,
  );
}

async function isUnused(port: number): Promise<boolean> {
  const probe = net.createServer().listen(port, '127.0.0.1');
  const listens = await once(probe, 'listening').catch(() => false);
  await new Promise((resolve) => probe.close(resolve));
  return Boolean(listens);
}

/** A port on which nothing listens, and which no other test is given. */
export async function freePort(): Promise<number> {
  // Two runs of the tests on one machine start far apart.
  const start = process.pid * 97;
  for (let band = start; band < start + BANDS; band++) {
    const port = FIRST_PORT + (band % BANDS) * BAND_WIDTH;
    if ((await claim(port)) && (await isUnused(port))) {
      return port;
    }
  }
  throw new Error('no port is left for the tests');
}
