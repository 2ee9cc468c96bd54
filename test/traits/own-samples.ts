/** Samples of the types that no recorded case has in a form that runs by itself. */
import dgram from 'node:dgram';
import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { parseXml } from '../../src/core/model/xml';
import { entry, grid, job, step, type Tags, texts, transformation } from '../support/definitions';
import { atEnd, HOST, webServer } from '../support/servers';
import type { Kind, Sample } from './sample';

/** The types whose claims are not checked, with what they would need. Their own tests have it. */
export const NEED_A_SERVER: Record<Kind, Partial<Record<string, string>>> = {
  step: {
    GetRepositoryNames: 'a repository',
    KafkaProducerOutput: 'a Kafka broker',
    LDAPInput: 'an LDAP server',
    Mail: 'an SMTP server',
    MailInput: 'a mailbox',
    MondrianInput: 'Mondrian',
    MongoDbInput: 'a MongoDB server',
    MongoDbOutput: 'a MongoDB server',
    PGPDecryptStream: 'a key ring',
    PGPEncryptStream: 'a key ring',
    S3CSVINPUT: 'an S3 server',
    SFTPPut: 'an SSH server',
  },
  'job entry': {
    CONNECTED_TO_REPOSITORY: 'a repository',
    PGP_DECRYPT_FILES: 'a key ring',
    PGP_ENCRYPT_FILES: 'a key ring',
    PGP_VERIFY_FILES: 'a key ring',
    PING: 'a stand-in for ping',
  },
};

const FEED = '<rss><channel><item><title>a</title></item></channel></rss>';
const { url, port } = await webServer((request, response) =>
  response.end(request.url === '/feed' ? FEED : request.url),
);
const syslog = dgram.createSocket('udp4').bind(0, HOST);
await once(syslog, 'listening');
atEnd(() => syslog.close());

const surroundings = {
  files: {
    'a/one.xml': '<r><i>1</i></r>',
    'b/one.xml': '<r><i>2</i></r>',
    'people.ldif': 'dn: cn=a\ncn: a\n',
    'rows.gz': gzipSync('a\nb\n'),
    'empty.kjb': job([]),
    'empty.ktr': transformation([texts('a')]),
    'mapping.ktr': transformation([step('in', 'MappingInput'), step('out', 'MappingOutput')]),
    'pass.ktr': transformation([step('in', 'Injector')]),
  },
};
const database = {
  kind: 'sqlite',
  setup: 'create table t (n int);\ninsert into t values (1);\ncreate table u (n int)',
} as const;
const connection = { name: 'db', type: 'SQLITE', database: '${DB_NAME}' };

/** The last of some steps is the sample. */
function ofSteps(steps: Tags[], hops?: string[], details: Partial<Sample> = {}): Sample {
  const root = parseXml(transformation(steps, hops, { connection }), 'sample');
  const node = root.all('step').at(-1)!;
  return { label: 'its own sample', kind: 'step', root, node, ...surroundings, ...details };
}

function ofEntry(type: string, tags: Tags = {}, details: Partial<Sample> = {}): Sample {
  const root = parseXml(job([entry('it', type, tags)], undefined, { connection }), 'sample');
  const node = root.all('entries/entry').at(-1)!;
  return { label: 'its own sample', kind: 'job entry', root, node, ...surroundings, ...details };
}

const source = (type: string, tags: Tags, details?: Partial<Sample>) =>
  ofSteps([step('it', type, tags)], undefined, details);
const fed = (input: Tags, type: string, tags: Tags = {}, details?: Partial<Sample>) =>
  ofSteps([input, step('it', type, tags)], undefined, details);

const field = (tags: Tags): Tags => ({ fields: { field: tags } });
const letters = texts('a', 'b', 'c');
const urls = texts(`${url}/a`, `${url}/b`);
const requesting = { urlInField: true, urlField: 's', result: { name: 'answer' } };

/** A step whose rows name a file in `filename`, and one that is not there in `target`. */
function named(type: string, tags: Tags): Sample {
  const names = step('names', 'GetFileNames', {
    file: { name: '${DIR}', filemask: 'one.xml', include_subfolders: true },
  });
  const target = step('target', 'ReplaceString', {
    ...field({
      in_stream_name: 'filename',
      out_stream_name: 'target',
      replace_string: 'one.xml',
      replace_by_string: 'new/two',
    }),
  });
  return ofSteps([names, target, step('it', type, tags)]);
}

const copying = { sourcefilenamefield: 'filename', targetfilenamefield: 'target' };
const compared = ['schema', 'table', 'other', 'keys', 'excluded', 'key', 'was', 'is'];
const tables = grid('in', Object.fromEntries(compared.map((name) => [name, 'String'])), [
  [null, 't', 't', 'n', null, null, null, null],
  [null, 'u', 'u', 'n', null, null, null, null],
]);
const other = grid('other', { s: 'String' }, [['x'], ['y']]);
const twoInputs = ['in > it', 'other > it'];

const stepSamples = [
  named('ChangeFileEncoding', {
    filenamefield: 'filename',
    targetfilenamefield: 'target',
    targetencoding: 'UTF-16',
    createparentfolder: true,
  }),
  named('FileExists', { filenamefield: 'filename', resultfieldname: 'found' }),
  named('FileLocked', { filenamefield: 'filename', resultfieldname: 'locked' }),
  named('ProcessFiles', { ...copying, createparentfolder: true, simulate: true }),
  named('ProcessFiles', { ...copying, createparentfolder: true, overwritetargetfile: true }),
  fed(texts('echo a', 'echo b'), 'ExecProcess', { processfield: 's', resultfieldname: 'said' }),
  source('GetSubFolders', { file: { name: '${DIR}' } }),
  source('LDIFInput', {
    file: { name: '${DIR}/people.ldif' },
    ...field({ name: 'cn', attribut: 'cn' }),
  }),
  source('ParallelGzipCsvInput', { filename: '${DIR}/rows.gz', ...field({ name: 's' }) }),
  source('HadoopFileInputPlugin', {
    file: { name: '${DIR}/people.ldif' },
    ...field({ name: 's' }),
  }),
  fed(letters, 'HadoopFileOutputPlugin', { file: { name: '${DIR}/out' } }),
  source('OldTextFileInput', {
    file: { name: '${DIR}/people.ldif' },
    separator: ':',
    ...field({ name: 's' }),
  }),
  source('XMLInputSax', {
    file: { name: '${DIR}/a/one.xml' },
    positions: { position: 'Ep=r/1' },
    ...field({ name: 'i', positions: { position: 'Ep=i/1' } }),
  }),

  source(
    'GetTableNames',
    { connection: 'db', includeTable: true, tablenamefieldname: 'name' },
    { database },
  ),
  source('TableInput', { connection: 'db', sql: 'select * from t' }, { database }),
  fed(
    tables,
    'TableCompare',
    {
      reference_connection: 'db',
      reference_schema_field: 'schema',
      reference_table_field: 'table',
      compare_connection: 'db',
      compare_schema_field: 'schema',
      compare_table_field: 'other',
      key_fields_field: 'keys',
      exclude_fields_field: 'excluded',
      key_description_field: 'key',
      value_reference_field: 'was',
      value_compare_field: 'is',
      nr_errors_field: 'errors',
      nr_records_reference_field: 'first',
      nr_records_compare_field: 'second',
      nr_errors_left_join_field: 'left',
      nr_errors_inner_join_field: 'inner',
      nr_errors_right_join_field: 'right',
    },
    { database },
  ),

  fed(letters, 'Injector'),
  source('RecordsFromStream', field({ name: 's' })),
  fed(letters, 'MappingInput'),
  fed(letters, 'MappingOutput'),
  fed(letters, 'Mapping', { filename: '${DIR}/mapping.ktr', mappings: '' }),
  fed(letters, 'SimpleMapping', { filename: '${DIR}/mapping.ktr' }),
  fed(letters, 'MetaInject', { filename: '${DIR}/empty.ktr' }),
  fed(letters, 'TransExecutor', { filename: '${DIR}/empty.ktr' }),
  fed(letters, 'JobExecutor', { filename: '${DIR}/empty.kjb' }),
  fed(letters, 'SingleThreader', { filename: '${DIR}/pass.ktr', inject_step: 'in' }),
  ofSteps(
    [
      letters,
      other,
      step('it', 'PrioritizeStreams', { steps: { step: [{ name: 'other' }, { name: 'in' }] } }),
    ],
    twoInputs,
  ),
  ofSteps([letters, other, step('it', 'JoinRows')], twoInputs, { input: 'in' }),

  fed(urls, 'HTTP', requesting),
  fed(urls, 'HTTPPOST', requesting),
  fed(urls, 'Rest', { ...requesting, method: 'GET' }),
  fed(urls, 'WebServiceAvailable', { urlField: 's', resultfieldname: 'up' }),
  source('RssInput', { urls: { url: `${url}/feed` }, ...field({ name: 'title' }) }),
  fed(letters, 'SyslogMessage', {
    servername: HOST,
    port: syslog.address().port,
    messagefieldname: 's',
  }),

  fed(letters, 'ConcatFields', { header: true, ConcatFields: { targetFieldName: 'line' } }),
  fed(letters, 'CreditCardValidator', { fieldname: 's', resultfieldname: 'valid' }),
  fed(letters, 'Delay', { timeout: 1, scaletime: 'milliseconds' }),
  fed(letters, 'GetPreviousRowField', field({ in_stream_name: 's', out_stream_name: 'last' })),
  fed(letters, 'MailValidator', { emailfield: 's', resultfieldname: 'valid' }),
  source('RandomCCNumberGenerator', {
    cardNumberFieldName: 'number',
    ...field({ cctype: 'Visa', cclen: 16, ccsize: 2 }),
  }),
  fed(letters, 'RandomValue', field({ name: 'n', type: 'random number' }), { isRandom: true }),
  fed(letters, 'ReservoirSampling', { reservoir_sampling: { sample_size: 2 } }),
  fed(
    texts('a'),
    'SetVariable',
    field({ field_name: 's', variable_name: 'S', variable_type: 'JVM' }),
  ),
  ofSteps(
    [
      letters,
      step('it', 'StepsMetrics', { steps: { step: { name: 'in' } }, stepnamefield: 'name' }),
    ],
    [],
  ),
  fed(letters, 'SymmetricCryptoTrans', {
    algorithm: 'AES',
    schema: 'AES',
    secretKey: '00'.repeat(16),
    messageField: 's',
    resultfieldname: 'secret',
  }),
  fed(letters, 'SystemInfo', field({ name: 'copy', type: 'copy of step' })),
  fed(letters, 'Script', { jsScripts: { jsScript: { jsScript_script: 'var n = 1;' } } }),
  fed(grid('in', { n: 'Integer' }, [[1], [2]]), 'UnivariateStats', {
    univariate_stats: { source_field_name: 'n' },
  }),
];

const counting = { connection: 'db', tablename: 't', success_condition: 'rows_count_greater' };

const entrySamples = [
  ofEntry('SPECIAL', { dummy: true }),
  ofEntry('JOB', { filename: '${DIR}/empty.kjb' }),
  ofEntry('TRANS', { filename: '${DIR}/empty.ktr' }),
  ofEntry('TRANS', { filename: '${DIR}/empty.ktr', set_logfile: true, logfile: '${DIR}/log' }),
  ofEntry('DELAY', { maximumTimeout: 0 }),
  ofEntry(
    'HadoopCopyFilesPlugin',
    field({ source_filefolder: '${DIR}/a', destination_filefolder: '${DIR}' }),
  ),
  ofEntry('MSGBOX_INFO'),
  ofEntry('MAIL_VALIDATOR', { emailAddress: 'a@example.org' }),
  ofEntry('WAIT_FOR_FILE', { filename: '${DIR}/a/one.xml' }),
  ofEntry('CHECK_FILES_LOCKED', field({ name: '${DIR}/a/one.xml' })),
  ofEntry('FOLDERS_COMPARE', { filename1: '${DIR}/a', filename2: '${DIR}/b' }),
  ofEntry('XML_WELL_FORMED', field({ source_filefolder: '${DIR}/a' })),
  ofEntry('CHECK_DB_CONNECTIONS', { connections: { connection: { name: 'db' } } }, { database }),
  ofEntry('EVAL_TABLE_CONTENT', counting, { database }),
  ofEntry('WAIT_FOR_SQL', counting, { database }),
  ofEntry('TELNET', { hostname: HOST, port }),
  ofEntry('WEBSERVICE_AVAILABLE', { url }),
];

export const ownSamples: Sample[] = [...stepSamples, ...entrySamples];
