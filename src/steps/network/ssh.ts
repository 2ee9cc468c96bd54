import { once } from 'node:events';
import type { Client, ClientChannel } from 'ssh2';
import {
  awaitEachRow,
  DataError,
  defineStep,
  expanded,
  flag,
  group,
  integer,
  path,
  secret,
  StartupError,
  streamRows,
  text,
} from '../../core/engine';
import { charset } from '../../core/values/charset';
import { hostAndPort } from '../../network/connect';
import { gather, SocketWatchdog } from '../../network/socket-watchdog';
import { loginError, sshConfig } from '../../network/ssh';
import { column, Layout, reader, type Row } from '../../core/values';

interface Shell {
  readonly client: Client;
  readonly line: SocketWatchdog;
}

/** Kettle joins the lines with line feeds, and drops the last. */
const asLines = (bytes: Buffer): string =>
  charset().decode(bytes).replace(/\r\n?/g, '\n').replace(/\n$/, '');

/** A command may be silent for as long as the server answers the library's keep-alive requests. */
async function execute(
  { client, line }: Shell,
  command: string,
): Promise<[output: string, errors: string]> {
  const channel = await line.wait(
    new Promise<ClientChannel>((resolve, reject) =>
      client.exec(command, (error, opened) => (error ? reject(error) : resolve(opened))),
    ),
  );
  let hasExited = false;
  channel.on('exit', () => {
    hasExited = true;
  });
  const closed = once(channel, 'close');
  const [output, errors] = await line.wait(
    Promise.all([gather(channel.end(), line.server), gather(channel.stderr, line.server), closed]),
  );
  // A lost connection closes the channel too, and part of the output must not pass for all of it.
  if (!hasExited) {
    await line.wait(new Promise(setImmediate));
  }
  return [asLines(output), asLines(errors)];
}

export default defineStep({
  title: 'Run SSH commands',
  summary: 'Runs a command on another machine, once or for each row, and gives what it prints.',
  errorCode: 'SSH001',
  traits: ({ commandInField }) => ({
    effects: 'writes',
    state: commandInField ? 'none' : 'run',
    placement: 'anywhere',
    runsCode: true,
  }),
  options: {
    host: expanded('servername'),
    port: integer('port', 22, { storedAs: 'text' }),
    user: expanded('userName'),
    password: secret('password'),
    useKey: flag('usePrivateKey'),
    keyFile: path('keyFileName', 'read'),
    passphrase: secret('passPhrase'),
    timeout: integer('timeOut', 0, { about: 'in seconds, for connecting' }),
    proxy: group('.', {
      host: expanded('proxyHost'),
      port: integer('proxyPort', 0),
      user: expanded('proxyUsername'),
      password: secret('proxyPassword'),
    }),
    command: expanded('command'),
    commandInField: flag('dynamicCommandField'),
    commandField: text('commandfieldname'),
    outputField: expanded('stdOutFieldName', {
      about: 'the standard output, followed by the error output',
    }),
    failedField: expanded('stdErrFieldName', { about: 'true if there was error output' }),
  },
  validate({ options }) {
    if (!options.outputField) {
      throw new StartupError('the field for the output has no name');
    }
  },
  async open({ options, step }): Promise<Shell> {
    const { default: ssh2 } = await import('ssh2');
    const line = new SocketWatchdog(`ssh://${hostAndPort(options)}`, step.signal);
    const client = new ssh2.Client();
    client
      .on('error', (error) => line.cut(loginError(error, options)))
      .on('close', () => line.cut());
    step.onClose(() => {
      client.end();
      line.cut();
    });
    const config = await sshConfig(
      {
        ...options,
        keyFile: options.useKey ? options.keyFile : undefined,
        proxy: { kind: 'http', ...options.proxy },
        connectTimeout: options.timeout * 1000,
        signal: step.signal,
        variables: step.variables,
        log: step.log,
      },
      line,
    );
    await line.wait(new Promise<void>((resolve) => client.on('ready', resolve).connect(config)));
    return { client, line };
  },
  prepare({ options, step, input, opened }) {
    const { failedField, commandField } = options;
    const columns = [
      column(options.outputField, 'String'),
      ...(failedField ? [column(failedField, 'Boolean')] : []),
    ];
    const run = async (command: string | null): Promise<Row> => {
      if (!command) {
        throw new DataError('the command is empty', { field: commandField });
      }
      const [output, errors] = await execute(opened(), command);
      return [output + errors, errors !== ''].slice(0, columns.length);
    };
    if (options.commandInField) {
      const readCommand = reader(input.require(commandField), 'String');
      return awaitEachRow(input.append(...columns), async (row, emit) =>
        emit([...row, ...(await run(readCommand(row)))]),
      );
    }
    return streamRows(Layout.of(columns), async function* () {
      step.counters.read++;
      yield [await run(options.command)];
    });
  },
});
