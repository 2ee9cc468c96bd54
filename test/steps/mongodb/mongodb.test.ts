import { expect, test } from '@jest/globals';
import { BSON, MongoClient } from 'mongodb';
import { grid, step, type Tags, texts, transformation } from '../../support/definitions';
import { isInstalled, portOf } from '../../support/further-servers';
import { rowsAfter } from '../../support/injection';
import { needs } from '../../support/needs';
import { ScratchRepository, storedTexts } from '../../support/repository';
import { Sandbox } from '../../support/sandbox';
import { atEnd, freePort, HOST } from '../../support/servers';
import { errorOf, rowsOf } from '../../support/steps';

const withServer = needs('MongoDB', isInstalled('mongodb'));
const port = isInstalled('mongodb') ? await portOf('mongodb') : 1;
const client = new MongoClient(`mongodb://${HOST}:${port}`);
const db = client.db('shop');
atEnd(() => client.close());

const fill = (name: string, json: string) =>
  db.collection(name).insertMany(BSON.EJSON.parse(json, { relaxed: false }));
const stored = async (name: string) =>
  JSON.parse(JSON.stringify(await db.collection(name).find().project({ _id: 0 }).toArray()));

function input(collection: string, fields: Record<string, string> = {}, tags: Tags = {}): Tags {
  const mongo_field = Object.entries(fields).map(([field_name, spec]) => {
    const [field_type, field_path = `$.${field_name}`] = spec.split(' ');
    return { field_name, field_type, field_path };
  });
  return step('read', 'MongoDbInput', {
    ...{ hostname: HOST, port, db_name: 'shop', collection, json_field_name: 'json' },
    ...{ output_json: false, mongo_fields: { mongo_field }, ...tags },
  });
}

function output(collection: string, fields: Record<string, Tags>, tags: Tags = {}): Tags {
  const mongo_field = Object.entries(fields).map(([incoming_field_name, own]) => ({
    incoming_field_name,
    use_incoming_field_name_as_mongo_field_name: true,
    ...own,
  }));
  return step('write', 'MongoDbOutput', {
    ...{ mongo_host: HOST, mongo_port: port, mongo_db: 'shop', mongo_collection: collection },
    ...{ mongo_fields: { mongo_field }, ...tags },
  });
}
const at = (mongo_doc_path: string, tags: Tags = {}): Tags => ({
  mongo_doc_path,
  use_incoming_field_name_as_mongo_field_name: false,
  ...tags,
});
const WHOLE = at('', { json_field: true });
const MATCH = { update_match_field: true };

withServer('values of every type come back equal', async () => {
  const types = {
    i: 'Integer',
    n: 'Number',
    b: 'BigNumber',
    s: 'String',
    y: 'Boolean',
    d: 'Date',
    x: 'Binary',
  };
  const rows = Array.from({ length: 2500 }, (_, n) => [
    ...[
      String(9223372036854775807n - BigInt(n)),
      `${n}.25`,
      `12345678901234567890.${'3'.repeat(30)}${n}1`,
    ],
    ...[n % 7 ? `é "${n}"` : null, n % 2 ? 'Y' : 'N', '2021/03/04 05:06:07.089', `bytes ${n}`],
  ]);
  const fields = Object.fromEntries(Object.keys(types).map((name) => [name, {}]));
  const sent = await rowsOf([grid('in', types, rows), output('all', fields)]);
  expect(sent[1].i).toBe(9223372036854775806n);
  expect(await rowsOf([input('all', types)])).toEqual(sent);
});

withServer("JSON goes in and out in the Java driver's dialect", async () => {
  const json =
    '{ "_id" : { "$oid" : "5f1d7f3b9d3e2a0001a1b2c3"} , "long" : 9007199254740993 , "real" : 2.0 , ' +
    '"exact" : { "$numberDecimal" : "1.10"} , "day" : { "$date" : "2021-03-04T05:06:07.000Z"} , ' +
    '"list" : [ 1 ,  null  , { } , [ ]] , "bytes" : { "$binary" : "AQI=" , "$type" : 0} , ' +
    '"like" : { "$regex" : "a.*" , "$options" : "i"} , "ts" : { "$ts" : 5 , "$inc" : 1}}';
  await rowsOf([texts(json), output('json', { s: WHOLE })]);
  expect(await rowsOf([input('json')])).toEqual([{ json }]);
  const [row] = await rowsOf([input('json', { _id: 'String', exact: 'BigNumber', day: 'String' })]);
  expect(Object.values(row).map(String)).toEqual([
    '5f1d7f3b9d3e2a0001a1b2c3',
    '1.10',
    'Thu Mar 04 05:06:07 UTC 2021',
  ]);
  expect(await errorOf([input('json', { day: 'Integer $._id' })])).toMatch(
    /the document .*5f1d7f3b.*field "day".*is no Integer/,
  );
});

withServer('paths build objects and arrays, and an array is expanded to rows', async () => {
  const source = grid('in', { a: 'String', b: 'String', c: 'String' }, [
    ['1', '2', '3'],
    [null, null, null],
  ]);
  await rowsOf([
    source,
    output('paths', { a: { mongo_doc_path: 'x.y' }, b: at('l[0].v'), c: at('l[1].v') }),
  ]);
  expect(await stored('paths')).toEqual([{ x: { y: { a: '1' } }, l: [{ v: '2' }, { v: '3' }] }]);
  await fill('paths', '[{"l": []}, {"x": 1}]');
  const fields = { a: 'Integer $.x.y.a', v: 'String $.l[*].v', last: 'String $.l[1].v' };
  expect(await rowsOf([input('paths', fields)])).toEqual([
    { a: 1, v: '2', last: '3' },
    { a: 1, v: '3', last: '3' },
    { a: null, v: null, last: null },
  ]);
});

withServer('queries, projections, orders and pipelines', async () => {
  await fill('asked', '[{"n": 1, "s": "a"}, {"n": 2, "s": "b\\"\'"}, {"n": 3, "s": "c"}]');
  const ask = (tags: Tags) => input('asked', { n: 'Integer' }, tags);
  const numbers = async (...steps: Tags[]) => (await rowsOf(steps)).map(({ n }) => n);
  expect(
    await numbers(ask({ json_query: "{$query: {n: {'$gt': 1}}, $orderby: {n: -1}}" })),
  ).toEqual([3, 2]);
  expect(await numbers(ask({ fields_name: '{s: 1}' }))).toEqual([null, null, null]);
  const json_query = '{$match: {n: {$lt: 3}}}, {$group: {_id: null, n: {$sum: "$n"}}}';
  expect(await numbers(ask({ json_query, query_is_pipeline: true }))).toEqual([3]);
  const each = ask({ json_query: '{s: "?{s}"}', execute_for_each_row: true });
  expect(await rowsOf([texts('b"\'', 'x", "s": "a', 'c'), each])).toEqual([
    { s: 'b"\'', n: 2 },
    { s: 'c', n: 3 },
  ]);
  expect(await errorOf([ask({ json_query: '{d: ISODate("2021")}' })])).toContain('ISODate');
  const byUri = {
    use_connection_string: true,
    connection_string: `mongodb://${HOST}:${port}`,
    port: 1,
  };
  expect(await numbers(texts('unread'), ask(byUri))).toEqual([1, 2, 3]);
});

withServer('upserts replace or modify, by the policy of each field', async () => {
  const types = { k: 'String', n: 'Integer', s: 'String', t: 'String' };
  const source = grid('in', types, [
    ['a', 1, 'x', 'p'],
    ['a', 2, 'y', 'q'],
    ['b', 5, 'z', null],
  ]);
  await rowsOf([source, output('replaced', { k: MATCH, n: {} }, { upsert: true })]);
  expect(await stored('replaced')).toEqual([
    { k: 'a', n: 2 },
    { k: 'b', n: 5 },
  ]);
  const fields = {
    k: MATCH,
    n: { modifier_update_operation: '$inc' },
    s: { modifier_update_operation: '$set', modifier_policy: 'Insert' },
    t: { modifier_update_operation: '$push', mongo_doc_path: 'l[0]' },
  };
  await rowsOf([source, output('modified', fields, { upsert: true, modifier_update: true })]);
  expect(await stored('modified')).toEqual([
    { k: 'a', n: 3, s: 'x', l: [{ t: 'p' }, { t: 'q' }] },
    { k: 'b', n: 5, s: 'z' },
  ]);
  const all = { k: MATCH, s: at('l.$[].t', { modifier_update_operation: '$set' }) };
  await rowsOf([
    grid('in', types, [['a', 0, 'w', null]]),
    output('modified', all, { multi: true, modifier_update: true }),
  ]);
  expect((await stored('modified'))[0].l).toEqual([{ t: 'w' }, { t: 'w' }]);
  const partly = grid('in', types, [['a', null, 'v', null]]);
  expect(
    await errorOf([partly, output('replaced', { k: MATCH, n: MATCH }, { update: true })]),
  ).toContain('the match field for n is null');
});

withServer('truncates, makes indexes, and sends refused rows to the error hop', async () => {
  await fill('unique', '[{"s": "old"}]');
  const mongo_indexes = { mongo_index: { path_to_fields: 's:-1', unique: true } };
  await rowsOf([texts('a'), output('unique', { s: {} }, { truncate: true, mongo_indexes })]);
  const steps = [texts('b', 'a', 'c'), output('unique', { s: {} }), step('bad', 'Dummy')];
  const error = { source_step: 'write', target_step: 'bad', is_enabled: true };
  const definition = transformation(steps, undefined, { step_error_handling: { error } });
  expect((await new Sandbox().run(definition, { tap: 'bad' })).output).toEqual([{ s: 'a' }]);
  expect(await stored('unique')).toEqual([{ s: 'a' }, { s: 'b' }, { s: 'c' }]);
  expect(await errorOf([texts('d', 'a'), steps[1]])).toMatch(/row 2.*duplicate key/);
  const drop = { mongo_indexes: { mongo_index: { path_to_fields: 's:-1', drop: true } } };
  await rowsOf([texts(), output('unique', { s: {} }, drop)]);
  expect(await db.collection('unique').indexes()).toHaveLength(1);
});

withServer('an insert replaces a document with its _id only if that is allowed', async () => {
  const steps = [texts('{_id: 1, v: "a"}', '{_id: 1, v: "b"}'), output('twins', { s: WHOLE })];
  expect(await errorOf(steps)).toContain('would be replaced');
  await rowsOf(steps, undefined, new Sandbox({}, { PAN_ALLOW: 'ignored-failures' }));
  expect(await stored('twins')).toEqual([{ v: 'b' }]);
});

withServer('after a lost connection an insert is tried again, but no increment', async () => {
  const dropNext = (command: string) =>
    client.db('admin').command({
      configureFailPoint: 'failCommand',
      mode: { times: 1 },
      data: { failCommands: [command], closeConnection: true },
    });
  await dropNext('insert');
  await rowsOf([texts('a', 'b'), output('again', { s: {} }, { write_retry_delay: 0 })]);
  expect(await stored('again')).toEqual([{ s: 'a' }, { s: 'b' }]);
  await dropNext('update');
  const fields = { s: MATCH, n: { modifier_update_operation: '$inc' } };
  const tags = { update: true, modifier_update: true, write_retry_delay: 0 };
  const source = grid('in', { s: 'String', n: 'Integer' }, [['a', 1]]);
  expect(await errorOf([source, output('again', fields, tags)])).toContain('closed');
});

withServer('a second try knows its own documents, and replaces no other', async () => {
  const failNext = (data: object) =>
    client.db('admin').command({
      configureFailPoint: 'failCommand',
      mode: { times: 1 },
      data: { failCommands: ['insert'], ...data },
    });
  const write = output('retried', { s: WHOLE }, { write_retry_delay: 0 });
  // The first two stand for what a try has stored before its answer was lost.
  await fill('retried', '[{"_id": 1, "v": "$a", "o": {"n": 1.5}}, {"_id": 2, "v": "b"}]');
  await failNext({ closeConnection: true });
  await rowsOf([texts('{v: "$a", _id: 1, o: {n: 1.5}}', '{_id: 2, v: "b"}', '{v: "c"}'), write]);
  await failNext({ closeConnection: true });
  expect(await errorOf([texts('{_id: 2, v: "new"}'), write])).toContain('would be replaced');
  expect((await stored('retried')).map(({ v }: { v: string }) => v)).toEqual(['$a', 'b', 'c']);
  await failNext({ writeConcernError: { code: 64, errmsg: 'not replicated' } });
  expect(await errorOf([texts('{_id: 3}', '{_id: 2}'), write])).toContain('not replicated');
});

withServer('a connection string cannot switch acknowledgements off', async () => {
  const tags = { use_connection_string: true, connection_string: `mongodb://${HOST}:${port}/?w=0` };
  const steps = [texts('{_id: 1}', '{_id: 1, v: 2}'), output('unheard', { s: WHOLE }, tags)];
  expect(await errorOf(steps)).toContain('would be replaced');
});

withServer('marked values are read exactly, or not at all', async () => {
  const write = output('marked', { s: WHOLE });
  await rowsOf([texts('{_id: {$binary: "AQ==", $type: "80"}}'), write]);
  expect((await rowsOf([input('marked')]))[0].json).toContain('"$type" : 128');
  expect(await errorOf([texts('{n: {$numberLong: ""}}'), write])).toContain('is no $numberLong');
});

withServer('both steps take their settings by injection', async () => {
  const where = {
    HOSTNAME: HOST,
    PORT: String(port),
    DATABASE_NAME: 'shop',
    COLLECTION: 'injected',
  };
  const source = grid('in', { k: 'String', n: 'Integer', j: 'String' }, [
    ['a', 1, '[1]'],
    ['a', 2, '[2]'],
    ['b', 5, null],
  ]);
  await rowsAfter(transformation([source, step('it', 'MongoDbOutput')]), {
    ...where,
    UPSERT: 'Y',
    MODIFIER_UPDATE: 'Y',
    INCOMING_FIELD_NAME: ['k', 'n', 'j'],
    MONGO_DOCUMENT_PATH: [null, 'sum', null],
    INCOMING_AS_MONGO: ['Y', 'N', 'Y'],
    UPDATE_MATCH_FIELD: ['Y', 'N', 'N'],
    MODIFIER_OPERATION: ['N/A', '$inc', '$set'],
    MODIFIER_POLICY: [null, 'Insert&Update', 'Insert'],
    JSON: ['N', 'N', 'Y'],
    INSERT_NULL: ['N', 'N', 'Y'],
    INDEX_FIELD: ['k'],
    UNIQUE: ['Y'],
  });
  expect(await stored('injected')).toEqual([
    { k: 'a', sum: 3, j: [1] },
    { k: 'b', sum: 5, j: null },
  ]);
  expect((await db.collection('injected').indexes())[1]).toMatchObject({
    key: { k: 1 },
    unique: true,
  });
  const reading = transformation([step('it', 'MongoDbInput')]);
  const keys = { ...where, JSON_QUERY: '{$sort: {sum: -1}}', AGG_PIPELINE: 'Y', OUTPUT_JSON: 'N' };
  const fields = { FIELD_NAME: ['key', 'n'], FIELD_PATH: ['$.k', '$.sum'] };
  const types = { FIELD_TYPE: ['String', 'Integer'], FIELD_PERCENTAGE: ['1/2', '2/2'] };
  expect(await rowsAfter(reading, { ...keys, ...fields, ...types })).toEqual(['b|5', 'a|3']);
});

withServer('both steps run from a database repository', async () => {
  const store = new ScratchRepository();
  const unset = {
    auth_mech: '',
    auth_kerberos: 'N',
    connect_timeout: '',
    read_preference: 'primary',
  };
  const writing = (mongo_collection: string, names: string[]) => ({
    ...{ mongo_host: HOST, mongo_port: String(port), mongo_db: 'shop', mongo_collection, ...unset },
    ...{ write_concern: '', w_timeout: '', write_retries: '5', truncate: 'Y' },
    incoming_field_name: names,
    mongo_doc_path: names.map(() => 'in'),
    use_incoming_field_name_as_mongo_field_name: names.map(() => 'Y'),
    modifier_policy: names.map(() => 'Insert&Update'),
    ...{ path_to_fields: 'in.s', drop: 'N', unique: 'Y', sparse: 'N' },
  });
  const reading = {
    ...{ hostname: HOST, port: String(port), db_name: 'shop', collection: 'first', ...unset },
    ...{ json_query: '{"in.s": {$gt: "1"}}', fields_name: '', output_json: 'N' },
    ...{ field_name: ['s', 'n'], field_path: ['$.in.s', '$.in.s'] },
    ...{ field_type: ['String', 'Integer'], indexed_vals: 'a,b' },
  };
  const well = { code: 0, stderr: '' };
  const first = store.runSteps(storedTexts('1', '2'), ['MongoDbOutput', writing('first', ['s'])]);
  expect(await first).toMatchObject(well);
  expect(
    await store.runSteps(
      ['MongoDbInput', reading],
      ['MongoDbOutput', writing('second', ['s', 'n'])],
    ),
  ).toMatchObject(well);
  expect(await stored('second')).toEqual([{ in: { s: '2', n: 2 } }]);
  expect((await db.collection('second').indexes())[1]).toMatchObject({ unique: true });
});

withServer('logs in with a password', async () => {
  await db.command({ createUser: 'ann', pwd: 'p@ss:word', roles: ['read'] });
  const as = (auth_password: string) => [input('none', {}, { auth_user: 'ann', auth_password })];
  expect(await rowsOf(as('p@ss:word'))).toEqual([]);
  expect(await errorOf(as('other-word'))).toContain('Authentication failed');
});

test('a server that does not answer is named', async () => {
  const tags = { port: await freePort(), connect_timeout: 100 };
  expect(await errorOf([input('none', {}, tags)])).toContain('cannot connect to MongoDB');
});
