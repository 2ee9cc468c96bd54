/** Changes, in place, the references within the records of an xls file. */
import { type Gap, rowAfter } from '../references';
import { type BiffRecord, RECORD } from './records';

export const FORMULA_TOKENS_AT = 22;
export const POINTS_AT_FIRST_CELL = 0x01;
const TEXT = 0x17;
const ATTRIBUTE = 0x19;
const CHART_LINK = 0x1051;
const CELL = 0x24;
const AREA = 0x25;
const OFFSET_CELL = 0x2c;
const OFFSET_AREA = 0x2d;
const SHEET_CELL = 0x3a;
const SHEET_AREA = 0x3b;
/** The bytes that follow a token, where there are any. */
const SIZES: Readonly<Record<number, number>> = {
  0x01: 4,
  0x02: 4,
  0x18: 5,
  0x19: 3,
  0x1c: 1,
  0x1d: 1,
  0x1e: 2,
  0x1f: 8,
  0x20: 7,
  0x21: 2,
  0x22: 3,
  0x23: 4,
  0x24: 4,
  0x25: 8,
  0x26: 6,
  0x27: 6,
  0x28: 6,
  0x29: 2,
  0x2a: 4,
  0x2b: 8,
  0x2c: 4,
  0x2d: 8,
  0x2e: 2,
  0x2f: 2,
  0x39: 6,
  0x3a: 6,
  0x3b: 10,
  0x3c: 6,
  0x3d: 10,
};

/** Each token without its class, and the place of its data. */
function* tokensOf(
  data: Buffer,
  start: number,
  length: number,
): Iterable<[token: number, at: number]> {
  for (let at = start; at < Math.min(start + length, data.length);) {
    const token = data[at] < 0x20 ? data[at++] : (data[at++] & 0x1f) | 0x20;
    yield [token, at];
    if (token === TEXT) {
      at += 2 + data[at] * (1 + (data[at + 1] & 1));
    } else if (token === ATTRIBUTE && data[at] & 0x04) {
      at += 5 + 2 * data.readUInt16LE(at + 1);
    } else {
      at += SIZES[token] ?? 0;
    }
  }
}

/**
 * The tokens of a formula that cells share, after their length, as one of those cells would have
 * them alone.
 */
export function unshared(shared: Buffer, row: number, column: number): Buffer {
  const data = Buffer.from(shared);
  for (const [token, at] of tokensOf(data, 2, data.readUInt16LE(0))) {
    if (token !== OFFSET_CELL && token !== OFFSET_AREA) {
      continue;
    }
    data[at - 1] -= OFFSET_CELL - CELL;
    const corners = token === OFFSET_CELL ? 1 : 2;
    for (let rowAt = at; rowAt < at + corners * 2; rowAt += 2) {
      const columnAt = rowAt + corners * 2;
      if (data[columnAt + 1] & 0x80) {
        data.writeUInt16LE((data.readUInt16LE(rowAt) + row) & 0xffff, rowAt);
      }
      if (data[columnAt + 1] & 0x40) {
        data[columnAt] += column;
      }
    }
  }
  return data;
}

/** Where the ranges of a data validation start: after four texts and two formulas. */
export function validatedRanges(data: Buffer): number[] {
  let at = 4;
  for (let text = 0; text < 4; text++) {
    at += 3 + data.readUInt16LE(at) * (1 + (data[at + 2] & 1));
  }
  for (let formula = 0; formula < 2; formula++) {
    at += 4 + data.readUInt16LE(at);
  }
  return rangesAt(data, at);
}

function rangesAt(data: Buffer, at: number): number[] {
  return Array.from({ length: data.readUInt16LE(at) }, (_, index) => at + 2 + index * 8);
}

export interface Move {
  readonly gap: Gap;
  /** The record belongs to the sheet with the gap. */
  readonly isLocal: boolean;
  /** The numbers by which formulas name that sheet. */
  readonly links: ReadonlySet<number>;
}

export function moveReferences({ type, data }: BiffRecord, { gap, isLocal, links }: Move): void {
  const rows = (at: number, count: number): void => {
    for (; count > 0; count--, at += 2) {
      data.writeUInt16LE(Math.min(rowAfter(gap, data.readUInt16LE(at)), 0xffff), at);
    }
  };
  const formula = (start: number, length = data.readUInt16LE(start - 2)): void => {
    for (const [token, at] of tokensOf(data, start, length)) {
      if (isLocal && (token === CELL || token === POINTS_AT_FIRST_CELL || token === AREA)) {
        rows(at, token === AREA ? 2 : 1);
      } else if (
        (token === SHEET_CELL || token === SHEET_AREA) &&
        links.has(data.readUInt16LE(at))
      ) {
        rows(at + 2, token === SHEET_AREA ? 2 : 1);
      }
    }
  };
  if (type === RECORD.formula) {
    formula(FORMULA_TOKENS_AT);
  } else if (type === RECORD.arrayFormula) {
    formula(14);
  } else if (type === CHART_LINK) {
    formula(8);
  } else if (type === RECORD.name) {
    formula(15 + data[3] * (1 + (data[14] & 1)), data.readUInt16LE(4));
  }
  if (!isLocal) {
    return;
  }
  if (type === RECORD.note) {
    rows(0, 1);
  } else if (type === RECORD.link || type === RECORD.arrayFormula) {
    rows(0, 2);
  } else if (type === RECORD.mergedCells) {
    for (const at of rangesAt(data, 0)) {
      rows(at, 2);
    }
  } else if (type === RECORD.conditionalFormat) {
    for (const at of [4, ...rangesAt(data, 12)]) {
      rows(at, 2);
    }
  } else if (type === RECORD.validation) {
    for (const at of validatedRanges(data)) {
      rows(at, 2);
    }
  }
}
