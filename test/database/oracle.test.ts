/** Oracle without a server: what its driver makes of our calls, up to the bytes that it would send. */
import { afterEach, expect, test } from '@jest/globals';
import { requirePackage } from '../../src/core/require-package';
import { column, Decimal, type Row, type ValueType } from '../../src/core/values';
import { systemProperties } from '../../src/core/variables/system-properties';
import { connectionOf } from '../../src/database/connections/connection';
import { oracle } from '../../src/database/oracle/dialect';
import { OracleDriver, withAdvice } from '../../src/database/oracle/driver';
import { oracledb } from '../../src/database/oracle/internals';
import { setUpSession } from '../../src/database/oracle/session';
import { resultColumn } from '../../src/database/oracle/values';

const part = (file: string) => requirePackage<any>(`oracledb/lib/${file}.js`);
const driver = oracledb() as any;
const { BaseBuffer, GrowableBuffer } = part('impl/datahandlers/buffer');
const encoder = part('thin/protocol/messages/withData').prototype;
const connection = connectionOf({ name: 'dwh', type: 'ORACLE', attributes: {} } as any, oracle);

afterEach(() => ['PAN_LOCALE', 'user.timezone'].forEach((name) => systemProperties.delete(name)));

/** The buffer size that is announced for a bind, and each value's bytes after their length. */
function encoded(variable: any): [number, ...string[]] {
  const written = (write: (buffer: any) => void): Buffer => {
    const buffer = Object.assign(new GrowableBuffer(), { caps: {} });
    write(buffer);
    return buffer.buf.subarray(0, buffer.pos);
  };
  const head = written((buffer) => encoder.writeColumnMetadata(buffer, [variable]));
  const values = variable.values.map((value: unknown) =>
    written((buffer) => encoder.writeBindParamsColumn(buffer, variable, value)).toString('hex', 1),
  );
  return [new BaseBuffer(head.subarray(4)).readUB4(), ...values];
}

/** The driver's own connection class, above a protocol layer that keeps the binds. */
function session(outBinds: unknown[] = []) {
  const sent: any[] = [];
  const execute = async (_sql: string, _rounds: number, binds: any[]) => {
    sent.push(...binds);
    return { outBinds };
  };
  const inner = Object.assign(new driver.Connection(), {
    _impl: {
      execute,
      _getConnImpl: () => ({ _acquireLock: () => undefined, _releaseLock: () => undefined }),
      _getConnectTraceConfig: () => ({}),
    },
  });
  return { sent, ours: new OracleDriver(inner, connection) };
}

const hex = (text: string) => Buffer.from(text).toString('hex');

test('a group of rows is announced with room for each value', async () => {
  const { sent, ours } = session();
  const types: ValueType[] = ['Integer', 'Number', 'Boolean', 'String', 'BigNumber', 'Binary'];
  const rows: Row[] = [
    [2n ** 63n - 1n, -1.5, true, 'é€', new Decimal(125n, 2), Buffer.of(0, 255)],
    [null, 1e21, false, null, null, null],
  ];
  const parameters = types.map((type) => column(type, type));
  await ours.runMany({ sql: 'INSERT INTO t VALUES (?, ?, ?, ?, ?, ?)', parameters }, rows);
  // A NUMBER is its exponent and its digits to the base 100, each plus one.
  expect(sent.map(encoded)).toEqual([
    [22, 'ca0a1722490445374e3b08', ''],
    [22, '3e643366', 'cb0b'],
    [22, 'c102', '80'],
    [5, hex('é€'), ''],
    [6, hex('125E-2'), ''],
    [2, '00ff', ''],
  ]);
});

test('infinity is refused, since the driver would send a damaged number', async () => {
  const statement = { sql: 'INSERT INTO t VALUES (?)', parameters: [column('n', 'Number')] };
  await expect(session().ours.runMany(statement, [[-Infinity]])).rejects.toThrow('-Infinity');
});

test("a procedure's arguments keep their digits, and the clock of the run's zone", async () => {
  systemProperties.set('user.timezone', 'Asia/Tokyo');
  const { sent, ours } = session(['9007199254740993', ',5', null, null]);
  const database: any = { connection, use: (call: any) => call(ours) };
  const types: ValueType[] = ['Integer', 'BigNumber', 'Number', 'Date'];
  const call = oracle.caller!(database, {
    name: 'p',
    arguments: types.map((type) => ({ column: column(type, type), direction: 'INOUT' })),
  });
  const { rows } = await call([2n ** 60n, null, 1, Date.UTC(2021, 2, 4, 5, 6, 7)]);
  expect(sent.map(encoded)).toEqual([
    [32_767, hex('1152921504606846976')],
    [32_767, ''],
    // The driver's own size for an OUT argument.
    [200, 'c102'],
    [200, '787903040f0708'],
  ]);
  expect(rows[0].map(String)).toEqual(['9007199254740993', '0.5', 'null', 'null']);
});

test('a FLOAT keeps its digits, and an interval or a LONG RAW is a text', () => {
  const read = (type: any, raw: unknown, precision = 0, scale = 0) =>
    String(
      resultColumn(
        { name: 'c', dbTypeName: type.columnTypeName, precision, scale },
        connection,
      ).read(raw as any),
    );
  const parser = new BaseBuffer(Buffer.alloc(1));
  const bytes = (text: string) => Buffer.from(text, 'hex');
  expect([
    read(driver.DB_TYPE_NUMBER, '0.12345678901234567890123', 126, -127),
    read(driver.DB_TYPE_INTERVAL_YM, parser.parseOracleIntervalYM(bytes('7fffffff3a'))),
    read(driver.DB_TYPE_INTERVAL_DS, parser.parseOracleIntervalDS(bytes('800000013e3f409dcd6500'))),
    read(driver.DB_TYPE_LONG_RAW, bytes('00ff')),
  ]).toEqual(['0.12345678901234567890123', '-1-2', '1 2:3:4.5', '00FF']);
});

test.each([
  ['en_US', 'UTC', 'AMERICAN|AMERICA|UTC'],
  ['de_DE', 'Europe/Berlin', 'GERMAN|GERMANY|Europe/Berlin'],
  ['pt_BR', 'GMT-03:00', 'BRAZILIAN PORTUGUESE|BRAZIL|-03:00'],
  ['ja_', 'Asia/Tokyo', 'JAPANESE|JAPAN|+09:00'],
])('a session in %s and %s', async (locale, zone, wanted) => {
  systemProperties.set('PAN_LOCALE', locale);
  systemProperties.set('user.timezone', zone);
  const taken: string[] = [];
  await setUpSession(async (sql) => {
    if (sql.includes('Tokyo')) {
      throw Object.assign(new Error('timezone region not found'), { code: 'ORA-01882' });
    }
    taken.push(sql.split("'")[1]);
  }, true);
  expect(taken.join('|')).toBe(wanted);
});

test.each([
  'ERR_SERVER_VERSION_NOT_SUPPORTED',
  'ERR_ANO_NEGOTIATION',
  'ERR_TIMESTAMP_LTZ_REGION_NOT_SUPPORTED',
  'ERR_UNSUPPORTED_VERIFIER_TYPE',
  'ERR_NCHAR_CS_NOT_SUPPORTED',
])("the driver's %s names the way out", async (name) => {
  const errors = part('errors');
  const failing = (async () => errors.throwErr(errors[name], 1))();
  await expect(withAdvice(connection, failing)).rejects.toThrow('set PAN_JDBC_CONNECTIONS=dwh');
});
