/** Copies a sheet's records, and gives its drawings numbers of their own. */
import { changeGroup, renumber } from './drawings';
import { type BiffRecord, record, RECORD } from './records';

/** For the sheet and each chart in it, the pieces of its drawing. Other records lie between them. */
function drawingsIn(records: readonly BiffRecord[]): Buffer[][] {
  const drawings: Buffer[][] = [];
  const open: Buffer[][] = [];
  let isDrawn = false;
  /** What a text box has yet to take of the records that continue it. */
  let letters = 0;
  let runBytes = 0;
  for (const { type, data } of records) {
    if (type !== RECORD.continue) {
      isDrawn = [RECORD.drawing, RECORD.object, RECORD.textObject, RECORD.end].some(
        (one) => one === type,
      );
      letters = type === RECORD.textObject ? data.readUInt16LE(10) : 0;
      runBytes = letters > 0 ? data.readUInt16LE(12) : 0;
    }
    if (type === RECORD.begin) {
      open.push([]);
    } else if (type === RECORD.end) {
      drawings.push(open.pop() ?? []);
    } else if (type === RECORD.continue && letters > 0) {
      letters -= (data.length - 1) / (data[0] & 1 ? 2 : 1);
    } else if (type === RECORD.continue && runBytes > 0) {
      runBytes -= data.length;
    } else if (type === RECORD.drawing || (type === RECORD.continue && isDrawn)) {
      open.at(-1)?.push(data);
    }
  }
  return drawings.filter((pieces) => pieces.length > 0);
}

export function copySheet(model: readonly BiffRecord[], globals: BiffRecord[]): BiffRecord[] {
  const records = model
    .filter(({ type }) => type !== RECORD.codeName && type !== RECORD.drawingSelection)
    .map(({ type, data }) => record(type, Buffer.from(data)));
  for (const pieces of drawingsIn(records)) {
    const drawing = Buffer.concat(pieces);
    changeGroup(globals, (group) => renumber(drawing, group));
    pieces.reduce((at, piece) => at + drawing.copy(piece, 0, at), 0);
  }
  return records;
}
