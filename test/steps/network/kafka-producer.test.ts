import { expect, test } from '@jest/globals';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { grid, step, type Tags, texts, transformation } from '../../support/definitions';
import { injecting, rowsAfter } from '../../support/injection';
import { hasCommand, needs } from '../../support/needs';
import { ScratchRepository, storedTexts } from '../../support/repository';
import { Sandbox } from '../../support/sandbox';
import { atEnd, freePort, HOST, silentServer } from '../../support/servers';

const withMock = needs('kcat', hasCommand('kcat'));

/** kcat keeps librdkafka's mock brokers alive for as long as it waits for input. */
async function startMock(): Promise<string> {
  const kcat = spawn('kcat', [
    '-b',
    `${HOST}:1`,
    '-X',
    'test.mock.num.brokers=2',
    '-P',
    '-t',
    'idle',
  ]);
  atEnd(() => kcat.kill('SIGKILL'));
  for (let told = ''; ; told += String(await once(kcat.stderr, 'data'))) {
    const servers = /replaced with (\S+)\s/.exec(told)?.[1];
    if (servers) {
      return servers;
    }
  }
}
const servers = hasCommand('kcat') ? await startMock() : `${HOST}:1`;

const consumed = (topic: string, format: string, ...more: string[]): string[] =>
  String(
    execFileSync('kcat', [
      '-b',
      servers,
      '-C',
      '-t',
      topic,
      '-e',
      '-q',
      '-f',
      `${format}\\n`,
      ...more,
    ]),
  )
    .trim()
    .split('\n')
    .sort();

function produce(source: Tags, tags: Tags, properties: Record<string, string> = {}) {
  const options = Object.entries(properties).map(
    ([name, value]) => `<option property="${name}" value="${value}"/>`,
  );
  const producer = step('send', 'KafkaProducerOutput', {
    directBootstrapServers: servers,
    messageField: 's',
    topic: 't',
    advancedConfig: '@',
    ...tags,
  });
  const definition = transformation([source, producer]).replace('>@<', `>${options.join('')}<`);
  return new Sandbox().run(definition, { tap: 'send' });
}

withMock("each message arrives, in the partition that Java's client would choose", async () => {
  const rows = Array.from({ length: 2500 }, (_, n) => [`key ${n}`, `é${n}`]);
  const source = grid('in', { k: 'String', s: 'String' }, rows);
  const properties = { 'compression.type': 'gzip', 'ssl.keystore.location': '', 'linger.ms': '5' };
  const { errors, output } = await produce(source, { topic: 'ours', keyField: 'k' }, properties);
  expect([errors, output.length]).toEqual([[], 2500]);
  const input = rows.map((row) => `${row.join(':')}\n`).join('');
  const asJava = ['-X', 'partitioner=murmur2'];
  execFileSync('kcat', ['-b', servers, '-P', '-t', 'theirs', '-K:', ...asJava], { input });
  expect(consumed('ours', '%p %k %s')).toEqual(consumed('theirs', '%p %k %s'));
});

withMock('an Integer takes eight bytes, and a null stays null', async () => {
  const source = grid('in', { s: 'Integer' }, [['-9223372036854775807']]);
  await produce(source, { topic: 'longs' });
  expect(consumed('longs', '%K %s', '-s', 'value=>q')).toEqual(['-1 -9223372036854775807']);
  await produce(grid('in', { s: 'String' }, [[null]]), { topic: 'nulls' });
  expect(consumed('nulls', '%S')).toEqual(['-1']);
});

withMock('it takes its settings and properties by injection', async () => {
  const template = transformation([texts('a', 'b'), step('it', 'KafkaProducerOutput')]);
  const keys = { CONNECTION_TYPE: 'DIRECT', TOPIC: 'injected', KEY_FIELD: 's', MESSAGE_FIELD: 's' };
  const NAMES = ['compression.type', 'bootstrap.servers'];
  await rowsAfter(template, { ...keys, NAMES, VALUES: [null, servers] });
  expect(consumed('injected', '%k %s')).toEqual(['a a', 'b b']);
  const box = new Sandbox({ 'template.ktr': template });
  const { errors } = await box.run(
    injecting({ ...keys, NAMES: ['partitioner.class'], VALUES: ['Own'] }),
  );
  expect(errors[0]).toContain('partitioner.class is not supported');
});

test.each([
  [{ NAMES: ['acks', 'retries'], VALUES: ['1'] }, '2 NAMES but 1 VALUES'],
  [{ NAMES: ['acks'], VALUES: ['1', '2'] }, '1 NAMES but 2 VALUES'],
  [{ NAMES: ['acks'] }, '1 NAMES but 0 VALUES'],
])('injected names and values must pair up: %j', async (keys, message) => {
  const template = transformation([texts('a'), step('it', 'KafkaProducerOutput')]);
  const { errors } = await new Sandbox({ 'template.ktr': template }).run(injecting(keys));
  expect(errors[0]).toContain(message);
});

withMock('it runs from a database repository, with its properties', async () => {
  const run = (name: string, value: string) =>
    new ScratchRepository().runSteps(storedTexts('a', 'b'), [
      'KafkaProducerOutput',
      {
        ...{ connectionType: 'DIRECT', directBootstrapServers: servers, clusterName: '' },
        ...{ clientId: '', topic: 'stored', keyField: '', messageField: 's' },
        advancedConfig_COUNT: 2,
        advancedConfig_NAME: ['ssl.key.password', name],
        advancedConfig_VALUE: ['', value],
      },
    ]);
  expect(await run('compression.type', 'gzip')).toMatchObject({ code: 0, stderr: '' });
  expect((await run('security.protocol', 'SASL_PLAINTEXT')).stderr).toContain('GSSAPI is not');
  expect(consumed('stored', '%s')).toEqual(['a', 'b']);
});

test('no row goes on unless the broker has answered', async () => {
  for (const port of [await freePort(), await silentServer()]) {
    const properties = { retries: '0', acks: '0', 'request.timeout.ms': '200' };
    const tags = { directBootstrapServers: `${HOST}:${port}` };
    const { errors, output } = await produce(texts('a', 'b'), tags, properties);
    expect(errors[0]).toContain('rows 1 to 2: Kafka has not acknowledged the messages for t');
    expect(output).toEqual([]);
  }
});

test('a named cluster and a property that we lack are refused', async () => {
  const own = await produce(texts('a'), {}, { 'partitioner.class': 'com.example.Own' });
  expect(own.errors[0]).toContain('partitioner.class is not supported');
  const named = await produce(texts('a'), { connectionType: 'CLUSTER' });
  expect(named.errors[0]).toContain('a named Hadoop cluster is not supported');
});
