import { systemProperties } from './system-properties';

const PREFIX = 'Encrypted ';

/**
 * Kettle's "encryption" is an XOR with a published number: it hides a password from a glance, no
 * more.
 */
function seed(): bigint {
  return BigInt(
    systemProperties.get('KETTLE_TWO_WAY_PASSWORD_ENCODER_SEED') ||
      '933910847463829827159347601486730416058',
  );
}

export function encryptPassword(password: string): string {
  if (password === '') {
    return PREFIX;
  }
  const bytes = Buffer.from(password);
  return (
    PREFIX +
    (BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`)) ^ seed()).toString(16)
  );
}

/** The password in an `Encrypted …` text; any other text is the password itself. */
export function decryptPassword(text: string): string {
  if (!text.startsWith(PREFIX)) {
    return text;
  }
  const match = /^(-?)([\da-f]+)$/i.exec(text.slice(PREFIX.length).trim());
  if (!match) {
    return '';
  }
  const signed = (BigInt(`0x${match[2]}`) * (match[1] ? -1n : 1n)) ^ seed();
  const length = Math.floor((signed < 0n ? ~signed : signed).toString(2).length / 8) + 1;
  return Buffer.from(
    BigInt.asUintN(length * 8, signed)
      .toString(16)
      .padStart(length * 2, '0'),
    'hex',
  ).toString();
}
