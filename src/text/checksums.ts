/** Both give an unsigned number, and go on from an earlier one when the bytes come in parts. */
import type Zlib from 'node:zlib';
import { requirePackage } from '../core/require-package';

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let rest = byte;
  for (let bit = 0; bit < 8; bit++) {
    rest = rest & 1 ? 0xedb88320 ^ (rest >>> 1) : rest >>> 1;
  }
  return rest;
});
const ADLER_MODULUS = 65_521;
let zlib: typeof Zlib | undefined;

/** Node has one of its own only from 20.15. */
export function crc32(bytes: Uint8Array, before = 0): number {
  zlib ??= requirePackage<typeof Zlib>('node:zlib');
  if (typeof zlib.crc32 === 'function') {
    return zlib.crc32(bytes, before);
  }
  let crc = ~before;
  for (let at = 0; at < bytes.length; at++) {
    crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}

export function adler32(bytes: Uint8Array, before = 1): number {
  let low = before & 0xffff;
  let high = before >>> 16;
  for (let at = 0; at < bytes.length; at++) {
    low = (low + bytes[at]) % ADLER_MODULUS;
    high = (high + low) % ADLER_MODULUS;
  }
  return high * 0x10000 + low;
}
