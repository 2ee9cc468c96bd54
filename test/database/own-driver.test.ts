import { expect, test } from '@jest/globals';
import path from 'node:path';
import { movedTo } from '../../src/database/connections/resolve-connection';
import { parseConnectionUrl } from '../../src/database/connections/url';
import { loginOf } from '../../src/database/jdbc/login';
import { casesIn, expectedOf, runCase } from '../conformance/case';
import { attributeTags } from '../support/databases';
import { step, transformation } from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { hasJar, jar } from '../support/routes';
import { ROOT, Sandbox } from '../support/sandbox';
import { freePort, HOST } from '../support/servers';

const withJtds = needs('python3, a JDK and jTDS', hasCommand('python3') && hasJar('jtds'));
const cases = casesIn(path.join(ROOT, 'fixtures/conformance/servers'));
const query = [step('read', 'TableInput', { connection: 'db', sql: 'select 1' })];

for (const one of cases.filter(({ name }) => name.startsWith('mssql-every-type'))) {
  withJtds(`${one.name} gives the same through jTDS`, async () => {
    const env = { PAN_JDBC_CONNECTIONS: 'other, DB', PAN_JAVA_CLASSPATH: jar('jtds') };
    // Our own driver would speak TDS 7.4.
    const script = `${one.script} && grep -q 'login: TDS 71' received.log`;
    const { exit, files, log } = await runCase({ ...one, script, env });
    expect({ exit, files, log }).toEqual({ exit: 0, files: expectedOf(one).files, log: '' });
  });
}

test('a URL that replaces an address leaves no JDBC URL behind', () => {
  const saved = { ...parseConnectionUrl('jdbc:jtds:sqlserver://live/a'), attributes: {} };
  const [, url] = loginOf(movedTo(saved as any, parseConnectionUrl('mssql://trial/a')));
  expect(url).toContain('//trial');
});

test.each([
  ['MSSQLNATIVE', { MSSQLUseIntegratedSecurity: 'true' }, 'single sign-on'],
  ['AZURESQLDB', { jdbcAuthMethod: 'Azure Active Directory - Password' }, 'Active Directory'],
  ['AZURESQLDB', { azureAlwaysEncryptionEnabled: 'true' }, 'Always Encrypted'],
  ['ORACLE', { 'EXTRA_OPTION_ORACLE.oracle.net.encryption_client': 'REQUIRED' }, 'encryption'],
])('%s with %j names the setting', async (type, attributes, what) => {
  const address = { server: HOST, port: await freePort(), database: 'a', username: 'ann' };
  const connection = { name: 'db', type, ...address, attributes: attributeTags(attributes) };
  const { errors } = await new Sandbox().run(transformation(query, [], { connection }));
  expect(errors.join()).toMatch(new RegExp(`${what}.*PAN_JDBC_CONNECTIONS=db`));
});
