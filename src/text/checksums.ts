/**
 * Both give an unsigned number, and go on from an earlier one when the bytes come in parts. A text
 * stands for its bytes in UTF-8.
 */
import type Zlib from 'node:zlib';
import { requirePackage } from '../core/require-package';

const ADLER_MODULUS = 65_521;
let zlib: typeof Zlib | undefined;

/** zlib is loaded on use, as most runs that load this file need no CRC. */
export function crc32(bytes: Uint8Array | string, before = 0): number {
  zlib ??= requirePackage<typeof Zlib>('node:zlib');
  return zlib.crc32(bytes, before);
}

export function adler32(given: Uint8Array | string, before = 1): number {
  const bytes = typeof given === 'string' ? Buffer.from(given) : given;
  let low = before & 0xffff;
  let high = before >>> 16;
  for (let at = 0; at < bytes.length; at++) {
    low = (low + bytes[at]) % ADLER_MODULUS;
    high = (high + low) % ADLER_MODULUS;
  }
  return high * 0x10000 + low;
}
