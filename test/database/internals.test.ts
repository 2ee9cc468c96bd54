import fs from 'node:fs';
import { expect, test } from '@jest/globals';
import { isRefusal } from '../../src/core/errors';
import { requirePackage } from '../../src/core/require-package';
import { loadMssql } from '../../src/database/mssql/internals';
import { socketOf } from '../../src/database/mysql/internals';
import { oracledb } from '../../src/database/oracle/internals';
import { loadPg } from '../../src/database/postgres/internals';

test.each([
  'commander',
  'mssql',
  'mysql2',
  'oracledb',
  'pg',
  'saxon-js',
  'tar-stream',
  'tedious',
  'yazl',
])('%s is pinned', (name) => {
  const { dependencies, optionalDependencies } = JSON.parse(
    fs.readFileSync('package.json', 'utf8'),
  );
  expect({ ...dependencies, ...optionalDependencies }[name]).toMatch(/^\d+\.\d+\.\d+$/);
});

function failureOf(work: () => unknown): unknown {
  try {
    work();
  } catch (error) {
    return error;
  }
}

const oracleBuffers = 'oracledb/lib/impl/datahandlers/buffer.js';

test.each([
  ['readValue', () => requirePackage<any>('tedious/lib/value-parser'), loadMssql],
  ['parseOracleDate', () => requirePackage<any>(oracleBuffers).BaseBuffer.prototype, oracledb],
  ['endCopyFrom', () => requirePackage<any>('pg').Connection.prototype, loadPg],
])('a driver without %s is refused by name', (member, ownerOf, load) => {
  const owner = ownerOf();
  const original = owner[member];
  owner[member] = undefined;
  const error = failureOf(load);
  owner[member] = original;
  expect([isRefusal(error), String(error)]).toEqual([true, expect.stringContaining(member)]);
  expect(load).not.toThrow();
});

test('a MySQL session without its socket is refused by name', () => {
  expect(() => socketOf({} as any)).toThrow('mysql2 lacks Connection.stream');
});
