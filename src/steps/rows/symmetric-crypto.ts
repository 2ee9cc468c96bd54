import { type Cipher, createCipheriv, createDecipheriv } from 'node:crypto';
import {
  choice,
  DataError,
  defineStep,
  expanded,
  flag,
  KettleError,
  mapRows,
  secret,
  text,
  UnsupportedError,
} from '../../core/engine';
import { column, reader, type Row } from '../../core/values';
import { once } from '../../core/once';
import { decryptPassword } from '../../core/variables/passwords';

const KEY_BYTES = { DES: [8], DESede: [24], AES: [16, 24, 32] };
const SCHEME = /^(\w+(\/ECB\/(PKCS5Padding|NoPadding))?)?$/i;

/** Neither a key nor a message is shown. */
function fromHex(hex: string, what: string): Buffer {
  if (hex.length % 2 === 1 || /[^\da-f]/i.test(hex)) {
    throw new DataError(`the ${what} is not hexadecimal`);
  }
  return Buffer.from(hex, 'hex');
}

/** Blocks do not depend on each other, so one cipher serves all messages if it never pads. */
function blockCipher(
  algorithm: keyof typeof KEY_BYTES,
  key: Uint8Array,
  encrypts: boolean,
): Cipher {
  // OpenSSL has no single DES any more; triple DES with three equal keys is the same.
  const name = algorithm === 'AES' ? `aes-${key.length * 8}-ecb` : 'des-ede3-ecb';
  const fullKey = algorithm === 'DES' ? Buffer.concat([key, key, key]) : key;
  return (encrypts ? createCipheriv : createDecipheriv)(name, fullKey, null).setAutoPadding(false);
}

/** By PKCS #5, each added byte holds their number. */
function padded(bytes: Uint8Array, blockBytes: number): Buffer {
  const added = blockBytes - (bytes.length % blockBytes);
  const blocks = Buffer.allocUnsafe(bytes.length + added).fill(added);
  blocks.set(bytes);
  return blocks;
}

function unpadded(blocks: Buffer, blockBytes: number): Buffer | undefined {
  const added = blocks.at(-1) ?? 0;
  const isPadding =
    added >= 1 && added <= blockBytes && blocks.subarray(-added).every((byte) => byte === added);
  return isPadding ? blocks.subarray(0, -added) : undefined;
}

export default defineStep({
  title: 'Symmetric cryptography',
  summary: 'Encrypts or decrypts a field with AES, DES or triple DES.',
  errorCode: 'EncDecr001',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    operation: choice('operation_type', ['encrypt', 'decrypt'], { lenient: true }),
    algorithm: choice('algorithm', ['DES', 'DESede', 'AES']),
    scheme: expanded('schema', {
      about: 'Such as `AES/ECB/PKCS5Padding`. Only the mode ECB is supported.',
    }),
    key: secret('secretKey', { about: 'In hexadecimal.' }),
    keyIsInField: flag('secretKeyInField'),
    keyField: text('secretKeyField'),
    keyIsBinary: flag('readKeyAsBinary'),
    messageField: text('messageField'),
    resultField: text('resultfieldname'),
    resultIsBinary: flag('outputResultAsBinary'),
  },
  validate({ options: { scheme } }) {
    if (!SCHEME.test(scheme)) {
      throw new UnsupportedError(
        `the scheme ${scheme} is not supported: the step has no place for an initialization vector`,
      );
    }
  },
  prepare({ options, input, step }) {
    const { algorithm, resultIsBinary } = options;
    if (!options.resultField) {
      throw new KettleError('the result field has no name');
    }
    const keyReader = (): ((row: Row) => Uint8Array | null) => {
      if (!options.keyIsInField) {
        return once(() => fromHex(options.key, 'key'));
      }
      if (options.keyIsBinary) {
        return reader(input.require(options.keyField), 'Binary');
      }
      const textOf = reader(input.require(options.keyField), 'String');
      return (row) => fromHex(decryptPassword(step.variables.expand(textOf(row) ?? '')), 'key');
    };
    const keyOf = keyReader();
    const encrypts = options.operation === 'encrypt';
    const messageOf = reader(input.require(options.messageField), encrypts ? 'Binary' : 'String');
    const isPadded = !/NoPadding$/i.test(options.scheme);
    const blockBytes = algorithm === 'AES' ? 16 : 8;
    let latest: { readonly key: Uint8Array; readonly cipher: Cipher } | undefined;
    return mapRows(
      input.append(column(options.resultField, resultIsBinary ? 'Binary' : 'String')),
      (row) => {
        const key = keyOf(row) ?? Buffer.alloc(0);
        const message = messageOf(row);
        if (!KEY_BYTES[algorithm].includes(key.length)) {
          throw new DataError(
            `the key has ${key.length} bytes, ` +
              `but ${algorithm} needs ${KEY_BYTES[algorithm].join(' or ')}`,
          );
        }
        if (message === null) {
          throw new DataError('the message is null', { field: options.messageField });
        }
        const bytes = typeof message === 'string' ? fromHex(message, 'message') : message;
        if (!latest || (latest.key !== key && Buffer.compare(latest.key, key) !== 0)) {
          latest = { key, cipher: blockCipher(algorithm, key, encrypts) };
        }
        const blocks = encrypts && isPadded ? padded(bytes, blockBytes) : bytes;
        let result: Buffer | undefined =
          blocks.length % blockBytes === 0 ? latest.cipher.update(blocks) : undefined;
        if (result && !encrypts && isPadded) {
          result = unpadded(result, blockBytes);
        }
        if (!result) {
          const reason = encrypts
            ? 'it does not fill whole blocks'
            : 'it is damaged, or the key is wrong';
          throw new DataError(`cannot ${options.operation} the message: ${reason}`, {
            field: options.messageField,
          });
        }
        row.push(resultIsBinary ? result : result.toString(encrypts ? 'hex' : 'utf8'));
      },
    );
  },
});
