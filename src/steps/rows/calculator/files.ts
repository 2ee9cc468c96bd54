/** Functions of the file that field A names. */
import { isAscii } from 'node:buffer';
import { DataError } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { markOf, startsAsUtf8 } from '../../../core/values/decode';
import { adler32, crc32 } from '../../../text/checksums';
import type { ValueOf, ValueType } from '../../../core/values/value';
import { xmlText } from '../../../formats/xml/read-file';
import { faultOfXmlStream } from '../../../formats/xml/well-formed';
import type { CalculatorFunction, CalculatorFunctions, Operands } from './calculation';

const SAMPLE_BYTES = 4096;

/** `absent` is the value for no name, and for no such file if that is allowed. */
function ofFile<T extends ValueType>(
  type: T,
  absent: ValueOf[T] | null,
  read: (file: VirtualFile, operands: Operands) => Promise<ValueOf[T]>,
): CalculatorFunction {
  return {
    defaultType: type,
    plan: (operands) => ({
      readings: ['Text'],
      type,
      takesNulls: true,
      waits: true,
      async apply(name: string | null) {
        const file = name ? operands.step.file(name) : undefined;
        const info = await file?.stat();
        if (file && !info && operands.failIfNoFile) {
          throw new DataError(`the file ${String(file)} does not exist`);
        }
        return file && info?.type === 'file' ? read(file, operands) : absent;
      },
    }),
  };
}

function digest(algorithm: string): CalculatorFunction {
  return ofFile('String', null, async (file) => {
    const hash = (await import('node:crypto')).createHash(algorithm);
    for await (const chunk of file.read()) {
      hash.update(chunk);
    }
    return hash.digest('hex');
  });
}

function checksum(update: (bytes: Uint8Array, before?: number) => number): CalculatorFunction {
  return ofFile('Integer', 0, async (file) => {
    let sum = update(Buffer.alloc(0));
    for await (const chunk of file.read()) {
      sum = update(chunk, sum);
    }
    return sum;
  });
}

/** Where the first bytes are neither ASCII nor UTF-8, Kettle answers with the default encoding. */
async function guessEncoding(file: VirtualFile, { step }: Operands): Promise<string> {
  const sample = await file.readAll({ end: SAMPLE_BYTES });
  const mark = markOf(sample);
  if (mark?.length) {
    return mark.name;
  }
  if (isAscii(sample)) {
    return 'US-ASCII';
  }
  return startsAsUtf8(sample) ? 'UTF-8' : (step.variables.get('file.encoding') ?? 'UTF-8');
}

async function isWellFormed(file: VirtualFile, { step }: Operands): Promise<boolean> {
  return !(await faultOfXmlStream(xmlText(file.read()), step.signal));
}

export const FILES: CalculatorFunctions = {
  CRC32: checksum(crc32),
  ADLER32: checksum(adler32),
  MD5: digest('md5'),
  SHA1: digest('sha1'),
  LOAD_FILE_CONTENT_BINARY: ofFile('Binary', null, (file) => file.readAll()),
  GET_FILE_ENCODING: ofFile('String', null, guessEncoding),
  CHECK_XML_FILE_WELL_FORMED: ofFile('Boolean', false, isWellFormed),
};
