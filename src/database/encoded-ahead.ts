import type { Row } from '../core/values/value';

export interface Encoded<T> {
  /** Encodes rows ahead, while the server is busy with those before. */
  expect(rows: readonly Row[]): void;
  of(rows: readonly Row[]): T;
}

/** What an encoder gives need only be valid until its next call. */
export function encodedAhead<T>(makeEncoder: () => (rows: readonly Row[]) => T): Encoded<T> {
  const encode = makeEncoder();
  // One may still be on its way to the server when the next is filled.
  const slots: { readonly encode: typeof encode; rows?: readonly Row[]; encoded?: T }[] = [];
  let turn = 0;
  return {
    expect(rows) {
      const slot = (slots[(turn ^= 1)] ??= { encode: makeEncoder() });
      try {
        slot.encoded = slot.encode(rows);
        slot.rows = rows;
      } catch {
        // The fault comes again when the rows are written.
        slot.encoded = undefined;
      }
    },
    of: (rows) =>
      slots.find((slot) => slot?.rows?.[0] === rows[0] && slot.rows.length === rows.length)
        ?.encoded ?? encode(rows),
  };
}
