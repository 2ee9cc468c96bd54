import {
  choice,
  codeOf,
  defineEntry,
  type Entry,
  expanded,
  integer,
  KettleError,
  messageOf,
  quote,
} from '../../core/job';
import { connectTo } from '../../network/connect';
import { connectMillis } from '../../network/socket-watchdog';
import { runProgram } from '../../core/process/run-program';

const ECHO_PORT = 7;

async function ping(
  { log, signal }: Entry,
  host: string,
  packets: number,
  millis: number,
): Promise<void> {
  const said: string[] = [];
  const note = (line: string): void => {
    log.detailed(line);
    if (line) {
      said.push(line);
    }
  };
  const command = [
    'ping',
    process.platform === 'win32' ? '-n' : '-c',
    String(Math.max(packets, 1)),
    host,
  ];
  const patience = AbortSignal.timeout(millis);
  const status = await runProgram({
    command,
    signal: AbortSignal.any([signal, patience]),
    onOutput: note,
    onError: note,
  }).catch((error: unknown) => (patience.aborted ? -1 : Promise.reject(error)));
  if (status !== 0) {
    throw new KettleError(`${host} does not answer a ping: ${said.at(-1) ?? 'no output'}`);
  }
}

/** As Java does it without privileges: a host that refuses a connection is there. */
async function knock({ signal }: Entry, host: string, connectTimeout: number): Promise<void> {
  try {
    (await connectTo({ host, port: ECHO_PORT }, { signal, connectTimeout })).destroy();
  } catch (error) {
    if (!(error instanceof Error) || codeOf(error.cause) !== 'ECONNREFUSED') {
      throw error;
    }
  }
}

export default defineEntry({
  title: 'Ping a host',
  summary: 'Is true if a host can be reached.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    host: expanded('hostname'),
    packets: integer('nbr_packets', 2, { storedAs: 'text', was: ['nbrpaquets'] }),
    timeout: integer('timeout', 300, {
      storedAs: 'text',
      about: 'in milliseconds, for systemPing',
    }),
    kind: choice('pingtype', ['classicPing', 'systemPing', 'bothPings'], {
      lenient: true,
      about: "classicPing runs the system's ping program",
    }),
  },
  async run({ options: { host, packets, timeout, kind }, entry }) {
    if (!/^[\w:][\w.:%-]*$/.test(host)) {
      throw new KettleError(`${quote(host)} is not a host name`);
    }
    const classic = (): Promise<void> =>
      ping(entry, host, packets, packets * 1000 + connectMillis());
    if (kind === 'classicPing') {
      await classic();
    } else {
      await knock(entry, host, timeout).catch((error: unknown) => {
        entry.log.detailed(messageOf(error));
        // With privileges Java sends an echo request, which a firewall may let pass.
        return kind === 'bothPings'
          ? classic()
          : ping(entry, host, 1, connectMillis(timeout) + 1000).catch(() => Promise.reject(error));
      });
    }
    return true;
  },
});
