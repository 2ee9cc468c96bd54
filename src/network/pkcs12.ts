/**
 * The certificates of a PKCS #12 file, which is what keytool writes since Java 9. Node reads only
 * those with a key.
 */
import type Forge from 'node-forge';
import { requirePackage } from '../core/require-package';

/** Throws if the password is wrong or the bytes are something else. */
export function pkcs12Certificates(bytes: Buffer, password: string): Buffer[] {
  const { asn1, pkcs12, pki } = requirePackage<typeof Forge>('node-forge');
  const store = pkcs12.pkcs12FromAsn1(asn1.fromDer(bytes.toString('binary')), password);
  const bags = store.getBags({ bagType: pki.oids.certBag })[pki.oids.certBag] ?? [];
  // forge parses only RSA certificates, and keeps the others as they are.
  const certificates = bags.map((bag) => (bag.cert ? pki.certificateToAsn1(bag.cert) : bag.asn1));
  return certificates.map((certificate) => Buffer.from(asn1.toDer(certificate).data, 'binary'));
}
