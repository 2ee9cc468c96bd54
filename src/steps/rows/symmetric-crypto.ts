import { createCipheriv, createDecipheriv } from 'node:crypto';
import {
  choice,
  DataError,
  defineStep,
  eachRow,
  expanded,
  flag,
  KettleError,
  secret,
  text,
  UnsupportedError,
} from '../../core/engine';
import { column, reader, type Row } from '../../core/values';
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
        return () => fromHex(options.key, 'key');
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
    return eachRow(
      input.append(column(options.resultField, resultIsBinary ? 'Binary' : 'String')),
      (row, emit) => {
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
        // OpenSSL has no single DES any more; triple DES with three equal keys is the same.
        const name = algorithm === 'AES' ? `aes-${key.length * 8}-ecb` : 'des-ede3-ecb';
        const fullKey = algorithm === 'DES' ? Buffer.concat([key, key, key]) : key;
        const cipher = encrypts
          ? createCipheriv(name, fullKey, null)
          : createDecipheriv(name, fullKey, null);
        cipher.setAutoPadding(isPadded);
        let result: Buffer;
        try {
          result = Buffer.concat([cipher.update(bytes), cipher.final()]);
        } catch (cause) {
          const reason = encrypts
            ? 'it does not fill whole blocks'
            : 'it is damaged, or the key is wrong';
          throw new DataError(`cannot ${options.operation} the message: ${reason}`, {
            field: options.messageField,
            cause,
          });
        }
        emit([...row, resultIsBinary ? result : result.toString(encrypts ? 'hex' : 'utf8')]);
      },
    );
  },
});
