import {
  choice,
  count,
  custom,
  DataError,
  defineStep,
  expanded,
  ignored,
  KettleError,
  StartupError,
  streamRows,
  UnsupportedError,
} from '../../../core/engine';
import { hideIfSecret } from '../../../core/log/secrets';
import type { SpecialKey } from '../../../core/model/injection';
import { XmlNode } from '../../../core/model/xml';
import { type Field, reader, type Row } from '../../../core/values';
import type { Message } from './producer';
import { checkProperties, type Properties } from './properties';

/** Well below the 1 MB that a broker takes at once by default. */
const REQUEST_BYTES = 512 * 1024;
const RECORD_BYTES = 32;
const NAMES = 'injected_names';
const VALUES = 'injected_values';

const propertyNode = (property: string, value: string): XmlNode =>
  new XmlNode('option', '', [], { property, value });

const propertiesOption = custom(
  'advancedConfig',
  (node, variables): Properties => {
    const pairs = (node?.children ?? []).map((child) => {
      const { property = child.name, value = child.text } = child.attributes;
      const expandedValue = variables.expand(value);
      hideIfSecret(property, expandedValue);
      return [property, expandedValue] as const;
    });
    return new Map(pairs.filter(([, value]) => value !== ''));
  },
  {
    about: "The producer's properties.",
    restore(stored) {
      const children = Array.from({ length: Number(stored.get('advancedConfig_COUNT')) }, (_, nr) =>
        propertyNode(stored.get('advancedConfig_NAME', nr), stored.get('advancedConfig_VALUE', nr)),
      );
      return [new XmlNode('advancedConfig', '', children)];
    },
  },
);

/** Injection gives the names and the values of the properties as two lists. Each waits in a tag. */
function injectedList(tag: string, about: string): SpecialKey {
  return {
    about,
    apply(step, texts) {
      const items = texts.map((text) => new XmlNode('item', text));
      return new XmlNode(step.name, '', [...step.children, new XmlNode(tag, '', items)]);
    },
  };
}

/** Pairs the injected lists, which take the place of the saved properties. */
function withInjectedProperties(step: XmlNode): XmlNode {
  if (!step.find(NAMES) && !step.find(VALUES)) {
    return step;
  }
  const names = step.all(`${NAMES}/item`);
  const values = step.all(`${VALUES}/item`);
  if (names.length !== values.length) {
    throw new KettleError(
      `${count(names.length)} NAMES but ${count(values.length)} VALUES are injected; ` +
        'give each property a name and a value',
    );
  }
  const properties = names.map((name, at) => propertyNode(name.text, values[at].text));
  const others = step.children.filter(
    (child) => ![NAMES, VALUES, 'advancedConfig'].some((tag) => child.is(tag)),
  );
  return new XmlNode(step.name, '', [...others, new XmlNode('advancedConfig', '', properties)]);
}

/** The bytes that Java's serializer for the field's type gives. */
function serializer(field: Field): (row: Row) => Buffer | undefined {
  const { type, name } = field;
  if (type !== 'String' && type !== 'Binary' && type !== 'Integer' && type !== 'Number') {
    throw new KettleError(
      `field "${name}" is a ${type}; make it a String, Integer, Number or Binary`,
    );
  }
  const read = reader(field, type);
  return (row) => {
    const value = read(row);
    if (value === null || Buffer.isBuffer(value) || typeof value === 'string') {
      return typeof value === 'string' ? Buffer.from(value) : (value ?? undefined);
    }
    const bytes = Buffer.alloc(8);
    if (type === 'Integer') {
      bytes.writeBigInt64BE(BigInt(value));
    } else {
      bytes.writeDoubleBE(Number(value));
    }
    return bytes;
  };
}

/** Gives the messages in groups that fit into one request. */
function* requestsOf(messages: readonly Message[]): Iterable<Message[]> {
  let request: Message[] = [];
  let size = 0;
  for (const message of messages) {
    const own = RECORD_BYTES + (message.key?.length ?? 0) + (message.value?.length ?? 0);
    if (size > 0 && size + own > REQUEST_BYTES) {
      yield request;
      request = [];
      size = 0;
    }
    request.push(message);
    size += own;
  }
  yield request;
}

export default defineStep({
  title: 'Kafka producer',
  summary: 'Sends a message for each row to a Kafka topic.',
  traits: { effects: 'writes', state: 'none', placement: 'anywhere', passesRows: true },
  options: {
    connection: choice('connectionType', ['DIRECT', 'CLUSTER']),
    servers: expanded('directBootstrapServers'),
    cluster: ignored('clusterName', 'the connection type CLUSTER is refused'),
    clientId: expanded('clientId'),
    topic: expanded('topic'),
    keyField: expanded('keyField'),
    messageField: expanded('messageField'),
    properties: propertiesOption,
  },
  injection: {
    keys: {
      CONNECTION_TYPE: 'connectionType',
      DIRECT_BOOTSTRAP_SERVERS: 'directBootstrapServers',
      CLUSTER_NAME: 'clusterName',
      CLIENT_ID: 'clientId',
      TOPIC: 'topic',
      KEY_FIELD: 'keyField',
      MESSAGE_FIELD: 'messageField',
      NAMES: injectedList(NAMES, "The names of the producer's properties."),
      VALUES: injectedList(VALUES, 'Their values.'),
    },
    finish: withInjectedProperties,
  },
  validate({ options }) {
    if (options.connection === 'CLUSTER' && !options.properties.has('bootstrap.servers')) {
      throw new UnsupportedError(
        'a named Hadoop cluster is not supported; choose the direct connection and name the servers',
      );
    }
    checkProperties(options.properties);
  },
  async open({ options, step }) {
    if (!options.topic) {
      throw new StartupError('no topic is given');
    }
    return (await import('./producer')).openProducer(options, step);
  },
  prepare({ options, input, step, opened }) {
    const keyOf = options.keyField ? serializer(input.require(options.keyField)) : undefined;
    const valueOf = serializer(input.require(options.messageField));
    const messageOf = (row: Row): Message => {
      const key = keyOf?.(row);
      return { key: key?.length ? key : undefined, value: valueOf(row) };
    };
    const { counters } = step;
    return streamRows(input, async function* (batches) {
      for await (const batch of batches) {
        for (const request of requestsOf(batch.map(messageOf))) {
          await opened()(request).catch((error: unknown) => {
            const rows = [1, request.length].map((n) => count(counters.output + n));
            throw DataError.from(error, { where: `rows ${rows.join(' to ')}` });
          });
          counters.output += request.length;
        }
        yield batch;
      }
    });
  },
});
