/** The options that both steps have for reaching a collection. */
import {
  type Collection,
  type Db,
  MongoClient,
  type MongoClientOptions,
  type ReadPreferenceMode,
} from 'mongodb';
import {
  choice,
  expanded,
  flag,
  ignored,
  integer,
  parseJson,
  secret,
  StartupError,
  type Step,
  text,
  trustedCertificates,
  unsupported,
  type Values,
} from '../../../plugin';

/** The two steps save the same settings under different tags. */
type Tags = Readonly<
  Record<
    'hosts' | 'port' | 'database' | 'collection' | 'authDatabase' | 'user' | 'password',
    string
  >
>;

const READ_PREFERENCES = [
  'primary',
  'primaryPreferred',
  'secondary',
  'secondaryPreferred',
  'nearest',
] as const satisfies ReadPreferenceMode[];

const DEFAULT_CONNECT_MILLIS = 30_000;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the options are the type
export const connectionOptions = (tags: Tags) => ({
  usesUri: flag('use_connection_string'),
  usesHosts: ignored('use_legacy_options', 'it is the opposite of `use_connection_string`'),
  uri: secret('connection_string'),
  hosts: expanded(tags.hosts, { default: 'localhost' }),
  port: integer(tags.port, 27017, { storedAs: 'text' }),
  findsMembers: flag('use_all_replica_members'),
  database: expanded(tags.database),
  collection: expanded(tags.collection),
  authDatabase: expanded(tags.authDatabase),
  user: expanded(tags.user),
  password: secret(tags.password),
  mechanism: choice('auth_mech', ['DEFAULT', 'SCRAM-SHA-1', 'SCRAM-SHA-256', 'PLAIN'], {
    aliases: { 'MONGODB-CR': 'DEFAULT' },
    lenient: true,
  }),
  kerberos: unsupported('auth_kerberos', 'log in with a password or a certificate'),
  connectMillis: integer('connect_timeout', 0, { storedAs: 'text' }),
  socketMillis: integer('socket_timeout', 0, { storedAs: 'text' }),
  usesTls: flag('use_ssl_socket_factory'),
  readPreference: choice('read_preference', READ_PREFERENCES, { lenient: true }),
  tagSets: text('tag_sets'),
});
type Options = Values<ReturnType<typeof connectionOptions>>;

export const connectionKeys = (tags: Tags): Record<string, string> => ({
  HOSTNAME: tags.hosts,
  PORT: tags.port,
  DATABASE_NAME: tags.database,
  COLLECTION: tags.collection,
  AUTH_DATABASE: tags.authDatabase,
  AUTH_USERNAME: tags.user,
  AUTH_PASSWORD: tags.password,
  AUTH_MECHANISM: 'auth_mech',
  AUTH_KERBEROS: 'auth_kerberos',
  TIMEOUT_CONNECTION: 'connect_timeout',
  TIMEOUT_SOCKET: 'socket_timeout',
  READ_PREFERENCE: 'read_preference',
  USE_ALL_REPLICA_SET_MEMBERS: 'use_all_replica_members',
  TAG_SET: 'tag_sets',
  USE_SSL_SOCKET_FACTORY: 'use_ssl_socket_factory',
  USE_CONNECTION_STRING: 'use_connection_string',
  USE_LEGACY_OPTIONS: 'use_legacy_options',
  CONNECTION_STRING: 'connection_string',
});

function tagSetsOf(saved: string): Record<string, string>[] {
  return saved.split('#@#').map((set) => {
    const inner = set.trim().replace(/^\{|\}$/g, '');
    const tags = parseJson(`{${inner}}`) as Map<string, string>;
    return Object.fromEntries(tags);
  });
}

function byHosts(options: Options, own: MongoClientOptions): [string, MongoClientOptions] {
  const { user, password, mechanism, readPreference, tagSets } = options;
  const hosts = options.hosts
    .split(',')
    .map((host) => host.trim())
    .filter(Boolean)
    .map((host) => (/:\d+$/.test(host) ? host : `${host}:${options.port}`));
  const connectMillis = options.connectMillis || DEFAULT_CONNECT_MILLIS;
  const settings: MongoClientOptions = {
    ...own,
    directConnection: hosts.length === 1 && !options.findsMembers,
    connectTimeoutMS: connectMillis,
    serverSelectionTimeoutMS: connectMillis,
    socketTimeoutMS: options.socketMillis,
    tls: options.usesTls,
    readPreference,
    ...(tagSets && readPreference !== 'primary' && { readPreferenceTags: tagSetsOf(tagSets) }),
    ...(user && {
      auth: { username: user, password },
      authMechanism: mechanism,
      authSource: options.authDatabase || options.database,
    }),
  };
  return [`mongodb://${hosts.join(',')}`, settings];
}

export interface Connected {
  readonly database: Db;
  readonly collection: Collection;
}

/** As in Kettle, a connection string outranks all other settings, `own` among them. */
export async function connect(
  options: Options,
  step: Step,
  own: MongoClientOptions = {},
): Promise<Connected> {
  if (!options.database || !options.collection) {
    throw new StartupError('the step needs the names of a database and a collection');
  }
  const [uri, settings] = options.usesUri ? [options.uri, {}] : byHosts(options, own);
  const ca = /[?&]tlsCAFile=/i.test(uri) ? undefined : await trustedCertificates();
  const client = new MongoClient(uri, { ...settings, ...(ca && { ca }) });
  // Closing ends whatever still waits for the server.
  step.closeOnStop(() => client.close());
  await client.connect().catch((cause: Error) => {
    throw new StartupError(`cannot connect to MongoDB: ${cause.message}`, { cause });
  });
  // A write that nobody acknowledges could fail unseen, so at least one server does.
  const isUnheard = Number(client.writeConcern?.w) < 1;
  const database = client.db(options.database, isUnheard ? { writeConcern: { w: 1 } } : {});
  return { database, collection: database.collection(options.collection) };
}
