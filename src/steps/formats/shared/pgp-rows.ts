/** What the steps that encrypt and decrypt a field have in common. */
import { buffer } from 'node:stream/consumers';
import {
  awaitEachRow,
  type Body,
  DataError,
  expanded,
  StartupError,
  type Step,
  text,
  type Values,
} from '../../../core/engine';
import { column, type Field, type Layout, reader, type Row } from '../../../core/values';
import { charset } from '../../../core/values/charset';
import { decode } from '../../../core/values/decode';
import { encode } from '../../../core/values/encode';
import { Gpg, gpgOption } from '../../../formats/pgp';

export const pgpStepOptions = {
  gpg: gpgOption,
  field: text('streamfield'),
  resultField: expanded('resultfieldname'),
};

interface Context {
  readonly options: Values<typeof pgpStepOptions>;
  readonly input: Layout;
  readonly step: Step;
}

/** Reads a setting or a field, which must not be empty. */
export function requiredText(what: string, source: string | Field): (row: Row) => string {
  const isFixed = typeof source === 'string';
  const read = isFixed ? () => source : reader(source, 'String');
  return (row) => {
    const value = read(row);
    if (!value) {
      throw new DataError(`${what} is empty`, isFixed ? {} : { field: source.name });
    }
    return value;
  };
}

export function pgpRows(
  { options: { gpg: location, field, resultField }, input, step }: Context,
  convert: (gpg: Gpg, content: Buffer, row: Row) => AsyncIterable<Buffer>,
): Body {
  if (!resultField) {
    throw new StartupError('the result field has no name');
  }
  const textOf = requiredText('the text', input.require(field));
  const gpg = new Gpg(location, step);
  const encoding = charset();
  return awaitEachRow(input.append(column(resultField, 'String')), async (row, emit) => {
    const content = encode(textOf(row), encoding, { field });
    const result = await buffer(convert(gpg, content, row)).catch((error: unknown) => {
      // A gpg that cannot start is not the fault of a row.
      throw error instanceof DataError ? DataError.from(error, { field: resultField }) : error;
    });
    emit([...row, decode(result, encoding, 'the answer of gpg')]);
  });
}
