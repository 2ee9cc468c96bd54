/**
 * SQL Server and Oracle without a server: our code against the decoders and encoders of their
 * drivers.
 */
import { expect, test } from '@jest/globals';
import { DriverOptions } from '../../src/database/connections/driver-options';
import { mssql } from '../../src/database/mssql/dialect';
import { mssqlConfig } from '../../src/database/mssql/open';
import * as tds from '../../src/database/mssql/values';
import { oracle } from '../../src/database/oracle/dialect';
import { connectString } from '../../src/database/oracle/open';
import * as ora from '../../src/database/oracle/values';
import type { ConnectionSettings } from '../../src/database/connections/settings';
import { parseConnectionUrl } from '../../src/database/connections/url';
import { requirePackage } from '../../src/core/require-package';
import { column, timestamp } from '../../src/core/values';
import { connectionOf } from '../../src/database/connections/connection';
import { keepDigits, loadMssql } from '../../src/database/mssql/internals';
import { oracledb } from '../../src/database/oracle/internals';

const settingsOf = (url: string) =>
  ({
    ...parseConnectionUrl(url),
    attributes: { SUPPORTS_TIMESTAMP_DATA_TYPE: 'Y' },
  }) as unknown as ConnectionSettings;
const sqlServer = (url = 'mssql://ann@box') => connectionOf(settingsOf(url), mssql);
const { ConnectionPool, TYPES } = loadMssql();
const tedious = requirePackage<any>('tedious');

function decode(metadata: any, bytes: Buffer) {
  keepDigits(metadata);
  const { value } = requirePackage<any>('tedious/lib/value-parser').readValue(bytes, 0, metadata, {
    useUTC: true,
  });
  return tds.resultColumn(metadata, sqlServer()).read(value);
}

test('SQL Server: decimals and money keep all their digits', () => {
  const magnitude = Buffer.from(
    12345678901234567890123456789n.toString(16).padStart(32, '0'),
    'hex',
  ).reverse();
  const decimal = { type: { name: 'DecimalN' }, precision: 38, scale: 9 };
  expect(String(decode(decimal, Buffer.concat([Buffer.of(17, 0), magnitude])))).toBe(
    '-12345678901234567890.123456789',
  );
  expect(
    String(
      decode({ type: { name: 'MoneyN' }, dataLength: 8 }, Buffer.from('08ffffff7fffffffff', 'hex')),
    ),
  ).toBe('922337203685477.5807');
});

test('SQL Server: a timestamp survives the driver both ways', () => {
  const time = timestamp(Date.UTC(2021, 2, 4, 5, 6, 7), 123_456_700);
  const [{ type: declared, value }] = tds.parametersOf([column('t', 'Timestamp')], [time], {
    unicode: true,
    legacyDates: false,
  });
  expect(declared).toBe(TYPES.DateTime2);
  const type = tedious.TYPES.DateTime2;
  const parameter = { value: (type as any).validate(value, undefined, { useUTC: true }), scale: 7 };
  const bytes = Buffer.concat([
    Buffer.of(8),
    ...(type as any).generateParameterData(parameter, { useUTC: true }),
  ]);
  expect(decode({ type, scale: 7 }, bytes)).toEqual(time);
});

test('SQL Server: the driver accepts the settings for an instance and a domain', () => {
  const connection = sqlServer(
    'jdbc:jtds:sqlserver://box:1433/dwh;instance=one;domain=corp;user=ann;password=x;ssl=require',
  );
  const pool: any = new ConnectionPool(mssqlConfig(connection, new DriverOptions(connection)));
  const { config } = new tedious.Connection(pool._config());
  expect(config).toMatchObject({
    authentication: { type: 'ntlm', options: { domain: 'CORP', userName: 'ann' } },
    options: {
      instanceName: 'one',
      port: undefined,
      database: 'dwh',
      encrypt: true,
      requestTimeout: 0,
    },
  });
});

test('Oracle: a SID, a service and a descriptor', () => {
  const of = (target: string) => connectString(parseConnectionUrl(`jdbc:oracle:thin:@${target}`));
  expect(of('box:1522:XE')).toBe(
    '(DESCRIPTION=(ADDRESS=(PROTOCOL=TCP)(HOST=box)(PORT=1522))(CONNECT_DATA=(SID=XE)))',
  );
  expect(of('//box/pdb1')).toContain('(PORT=1521))(CONNECT_DATA=(SERVICE_NAME=pdb1))');
  expect(of('(DESCRIPTION=(A=b))')).toBe('(DESCRIPTION=(A=b))');
});

test('Oracle: numbers get their Kettle types, and a timestamp keeps its nanoseconds', () => {
  const driver = oracledb() as any;
  const described = (type: any, precision = 0, scale = 0) =>
    ora.resultColumn(
      { name: 'c', dbTypeName: type.columnTypeName, precision, scale },
      connectionOf(settingsOf('oracle://box/x'), oracle),
    );
  const numbers = [
    [38, 0],
    [20, 0],
    [10, 2],
    [0, -127],
    [126, -127],
  ].map(([size, scale]) => described(driver.DB_TYPE_NUMBER, size, scale).column.type);
  expect(numbers).toEqual(['Integer', 'BigNumber', 'Number', 'BigNumber', 'BigNumber']);
  const { BaseBuffer } = requirePackage<any>('oracledb/lib/impl/datahandlers/buffer.js');
  const date = new BaseBuffer(Buffer.alloc(1)).parseOracleDate(
    Buffer.from('78790304060708075bcd15', 'hex'),
    false,
  );
  expect(described(driver.DB_TYPE_TIMESTAMP_TZ, 9).read(date)).toEqual(
    timestamp(Date.UTC(2021, 2, 4, 5, 6, 7), 123_456_789),
  );
});
