import { expect } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { grid, step, type Tags } from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import { certificate, daemon, daemonPath, faultyRelay, freePort, HOST } from '../support/servers';
import { errorOf, rowsOf } from '../support/steps';

const present = Boolean(daemonPath('slapd')) && hasCommand('openssl');
const withSlapd = needs('slapd', present);
const port = await freePort();
const securePort = await freePort();
const people = Array.from(
  { length: 30 },
  (_, n) =>
    `dn: cn=p${n},o=shop\nobjectClass: person\ncn: p${n}\nsn: ${n}\ndescription: a\ndescription: ` +
    'b\nuserPassword:: AP8=\n',
);
const home = new Sandbox({
  'data/.keep': '',
  'all.ldif': ['dn: o=shop\nobjectClass: organization\no: shop\n', ...people].join('\n'),
});

if (present) {
  certificate(home);
  const config = home.write(
    'slapd.conf',
    `include /etc/ldap/schema/core.schema\nmodulepath /usr/lib/ldap\nmoduleload back_mdb
TLSCertificateFile ${home.dir}/cert.pem
TLSCertificateKeyFile ${home.dir}/key.pem
sizelimit size.soft=20 size.hard=20 size.prtotal=unlimited
database mdb\nsuffix o=shop\nrootdn cn=admin,o=shop\nrootpw sesame\ndirectory ${home.dir}/data\n`,
  );
  execFileSync(daemonPath('slapadd') as string, ['-f', config, '-l', home.path('all.ldif')], {
    stdio: 'ignore',
  });
  await daemon(
    'slapd',
    ['-d', '0', '-f', config, '-h', `ldap://${HOST}:${port} ldaps://${HOST}:${securePort}`],
    port,
  );
}

const field = [
  { name: 'dn', attribute: 'dn' },
  { name: 'n', attribute: 'SN', type: 'Integer' },
  { name: 'notes', attribute: 'description' },
  { name: 'hex', attribute: 'userPassword', attribute_fetch_as: 'binary' },
  { name: 'none', attribute: 'telephoneNumber' },
];
const search = (tags: Tags) => [
  step('read', 'LDAPInput', {
    host: HOST,
    port,
    filterstring: 'cn=p1',
    multivaluedseparator: '|',
    fields: { field },
    ...tags,
  }),
];
const all = { filterstring: '(objectClass=person)' };

withSlapd('attributes become fields, below the first naming context', async () => {
  expect(await rowsOf(search({ rownum: true, rownum_field: 'row' }))).toEqual([
    { dn: 'cn=p1,o=shop', n: 1, notes: 'a|b', hex: '00ff', none: null, row: 1 },
  ]);
});

withSlapd("paging passes the server's limit, which is otherwise an error", async () => {
  expect(await errorOf(search(all))).toContain('size limit exceeded');
  expect(await rowsOf(search({ ...all, usepaging: true, pagesize: 7 }))).toHaveLength(30);
  expect(await rowsOf(search({ ...all, limit: 3 }))).toHaveLength(3);
  expect(
    await errorOf(
      search({ ...all, usepaging: true, pagesize: 2, port: await faultyRelay(port, 1500, 'drop') }),
    ),
  ).toContain('closed');
});

withSlapd('each row can bring its filter', async () => {
  const filters = grid('in', { filter: 'String' }, [['sn=2'], ['sn=x'], ['sn=3']]);
  const rows = await rowsOf([
    filters,
    ...search({ dynamicfilter: true, dynamicfilterfieldname: 'filter', searchbase: 'o=shop' }),
  ]);
  expect(rows).toMatchObject([
    { filter: 'sn=2', n: 2 },
    { filter: 'sn=3', n: 3 },
  ]);
});

withSlapd('it logs in over SSL and STARTTLS', async () => {
  const login = { useauthentication: true, username: 'cn=admin,o=shop', password: 'sesame' };
  for (const way of [{ protocol: 'LDAP SSL', port: securePort }, { protocol: 'LDAP TLS' }]) {
    expect(await errorOf(search({ ...login, ...way }))).toContain('self-signed');
    expect(
      await rowsOf(
        search({ ...login, ...way, useCertificate: true, trustStorePath: home.path('cert.pem') }),
      ),
    ).toHaveLength(1);
  }
  expect(await errorOf(search({ ...login, password: 'mistaken' }))).toContain(
    'invalid credentials',
  );
});
