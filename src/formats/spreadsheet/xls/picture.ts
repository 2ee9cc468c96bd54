/** Gives a sheet that has no drawing yet one picture, in its top left corner. */
import { createHash } from 'node:crypto';
import {
  add,
  changeGroup,
  CLUSTER,
  HEADER_BYTES,
  IS_PICTURE,
  ITEM,
  type Item,
  itemsIn,
  renumber,
} from './drawings';
import { type BiffRecord, record, RECORD, words } from './records';

export interface Picture {
  readonly png: Buffer;
  /** How many it covers, with fractions. */
  readonly columns: number;
  readonly rows: number;
}

const CONTAINER = {
  group: 0xf000,
  pictures: 0xf001,
  drawing: 0xf002,
  shapes: 0xf003,
  shape: 0xf004,
};
const PART = { frame: 0xf009, head: 0xf008, anchor: 0xf010, object: 0xf011, png: 0xf01e };
const PNG = 6;
const PICTURE_SHAPE = 75;
const IMAGE_PROPERTY = 0x104;

const longs = (...values: number[]): Buffer => words(...values.flatMap((n) => [n, n >>> 16]));

function item(type: number, version: number, instance: number, ...parts: Buffer[]): Buffer {
  const data = Buffer.concat(parts);
  return Buffer.concat([words((instance << 4) | version, type), longs(data.length), data]);
}

const container = (type: number, ...parts: Buffer[]): Buffer => item(type, 0xf, 0, ...parts);

function pictureItem(png: Buffer): Buffer {
  const id = createHash('md5').update(png).digest();
  const image = item(PART.png, 0, 0x6e0, id, Buffer.of(0xff), png);
  const head = [Buffer.of(PNG, PNG), id, words(0xff), longs(image.length, 0, 0, 0)];
  return item(ITEM.picture, 2, PNG, ...head, image);
}

const picturesIn = (group: Buffer): Item[] =>
  itemsIn(group).filter(({ type }) => type === ITEM.picture);

/** The pictures follow the group's first item, in a container of their own. */
function withPicture(group: Buffer, png: Buffer): Buffer {
  const [first] = itemsIn(group);
  const start = first.at + HEADER_BYTES + first.data.length;
  const hasList = start < group.length && group.readUInt16LE(start + 2) === CONTAINER.pictures;
  const end = hasList ? start + HEADER_BYTES + group.readUInt32LE(start + 4) : start;
  const old = group.subarray(hasList ? start + HEADER_BYTES : end, end);
  const list = item(CONTAINER.pictures, 0xf, picturesIn(group).length + 1, old, pictureItem(png));
  add(group, 4, list.length - (end - start));
  return Buffer.concat([group.subarray(0, start), list, group.subarray(end)]);
}

function drawingOf({ columns, rows }: Picture, image: number): Buffer {
  // Within a cell, places are in 1,024ths of its width and 256ths of its height.
  const corner = words(columns, (columns % 1) * 1024, rows, (rows % 1) * 256);
  return container(
    CONTAINER.drawing,
    item(PART.head, 0, 0, longs(2, CLUSTER + 1)),
    container(
      CONTAINER.shapes,
      container(
        CONTAINER.shape,
        item(PART.frame, 1, 0, Buffer.alloc(16)),
        item(ITEM.shape, 2, 0, longs(CLUSTER, 0x5)),
      ),
      container(
        CONTAINER.shape,
        item(ITEM.shape, 2, PICTURE_SHAPE, longs(CLUSTER + 1, 0xa00)),
        item(ITEM.properties, 3, 1, words(IS_PICTURE | IMAGE_PROPERTY), longs(image)),
        item(PART.anchor, 0, 0, words(2, 0, 0, 0, 0), corner),
        item(PART.object, 0, 0),
      ),
    ),
  );
}

/** Notes the picture among the workbook's records, and gives those for the sheet. */
export function pictureRecords(picture: Picture, globals: BiffRecord[]): BiffRecord[] {
  if (!globals.some(({ type }) => type === RECORD.drawingGroup)) {
    const empty = container(CONTAINER.group, item(ITEM.group, 0, 0, longs(0, 1, 0, 0)));
    const at = globals.findIndex(({ type }) => type === RECORD.strings);
    globals.splice(at, 0, record(RECORD.drawingGroup, empty));
  }
  let drawing: Buffer = Buffer.alloc(0);
  changeGroup(globals, (group) => {
    drawing = drawingOf(picture, picturesIn(group).length + 1);
    return renumber(drawing, withPicture(group, picture.png));
  });
  // Its kind and number, the image's format and flags, and the end.
  const object = [
    words(0x15, 18, 8, 1, 0x6011),
    Buffer.alloc(12),
    words(7, 2, 0xffff, 8, 2, 1, 0, 0),
  ];
  return [record(RECORD.drawing, drawing), record(RECORD.object, ...object)];
}
