import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { expect } from '@jest/globals';
import { readTrustStore } from '../../src/network/trust';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';

const KEYS = [
  'rsa:2048',
  'rsa:2048 -sigopt rsa_padding_mode:pss',
  'ec -pkeyopt ec_paramgen_curve:P-256',
  'ed25519',
];
const fingerprintOf = (pem: string) => new X509Certificate(pem).fingerprint256;

needs('openssl', hasCommand('openssl'))(
  'new and legacy PKCS #12 stores give their certificates unchanged',
  async () => {
    const box = new Sandbox();
    const openssl = (words: string) =>
      execFileSync('openssl', words.split(' '), { cwd: box.dir, encoding: 'utf8', stdio: 'pipe' });
    const certificates = KEYS.map((key) =>
      openssl(`req -x509 -newkey ${key} -nodes -keyout key -subj /CN=a`),
    );
    box.write('all.pem', certificates.join(''));
    for (const encryption of ['-certpbe AES-256-CBC', '-certpbe PBE-SHA1-3DES', '-legacy']) {
      openssl(`pkcs12 -export -nokeys ${encryption} -in all.pem -out a.p12 -passout pass:pw`);
      const read = await readTrustStore(box.path('a.p12'), 'pw');
      expect(read.map(fingerprintOf)).toEqual(certificates.map(fingerprintOf));
      await expect(readTrustStore(box.path('a.p12'), 'no')).rejects.toThrow('password');
    }
  },
);
