/**
 * A sheet's pictures, charts and comments are the shapes of its drawing. Drawings and shapes are
 * numbered across the workbook, whose drawing group notes the numbers and holds the images.
 */
import { type BiffRecord, MOST_RECORD_BYTES, record, RECORD } from './records';

/** The kinds of items in a drawing. */
export const ITEM = {
  group: 0xf006,
  picture: 0xf007,
  shape: 0xf00a,
  properties: 0xf00b,
  connector: 0xf012,
};
export const HEADER_BYTES = 8;
/** The group hands out the numbers of shapes in clusters of this size. */
export const CLUSTER = 1024;
/** Within the group's item: after the highest number, and the counts of clusters, shapes and drawings. */
const CLUSTERS_AT = 16;
export const IS_PICTURE = 0x4000;

export interface Item {
  readonly type: number;
  readonly at: number;
  readonly instance: number;
  readonly data: Buffer;
}

/** All that hold no others. Their data is part of `bytes`. */
export function itemsIn(bytes: Buffer): Item[] {
  const items: Item[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length;) {
    const head = bytes.readUInt16LE(at);
    const start = at + HEADER_BYTES;
    const isContainer = (head & 0xf) === 0xf;
    const end = isContainer ? start : start + bytes.readUInt32LE(at + 4);
    if (!isContainer) {
      const type = bytes.readUInt16LE(at + 2);
      items.push({ type, at, instance: head >> 4, data: bytes.subarray(start, end) });
    }
    at = end;
  }
  return items;
}

export function add(bytes: Buffer, at: number, amount: number): void {
  bytes.writeUInt32LE(bytes.readUInt32LE(at) + amount, at);
}

function countPictures({ instance, data }: Item, pictures: readonly Item[]): void {
  for (let at = 0; at < 6 * instance; at += 6) {
    const picture = data.readUInt16LE(at) & IS_PICTURE && pictures[data.readUInt32LE(at + 2) - 1];
    if (picture) {
      add(picture.data, 24, 1);
    }
  }
}

/** Changes the drawing in place, and gives the group with room for it. */
export function renumber(drawing: Buffer, group: Buffer): Buffer {
  const groupItems = itemsIn(group);
  const pictures = groupItems.filter(({ type }) => type === ITEM.picture);
  const [{ at: groupAt, data: counts }] = groupItems.filter(({ type }) => type === ITEM.group);
  const known = (counts.length - CLUSTERS_AT) / 8;
  const owners = Array.from({ length: known }, (_, n) => counts.readUInt32LE(CLUSTERS_AT + 8 * n));
  const id = Math.max(0, ...owners) + 1;
  /** By the old cluster's number. */
  const added = new Map<number, { readonly first: number; used: number }>();
  const move = (data: Buffer, at: number): void => {
    const old = data.readUInt32LE(at);
    const number = Math.floor(old / CLUSTER);
    if (number > 0) {
      const cluster = added.get(number) ?? { first: (known + added.size + 1) * CLUSTER, used: 0 };
      added.set(number, cluster);
      cluster.used = Math.max(cluster.used, (old % CLUSTER) + 1);
      data.writeUInt32LE(cluster.first + (old % CLUSTER), at);
    }
  };
  const [head, ...items] = itemsIn(drawing);
  for (const item of items) {
    const { type, data } = item;
    if (type === ITEM.shape) {
      move(data, 0);
      add(counts, 8, 1);
    } else if (type === ITEM.connector) {
      [4, 8, 12].forEach((shapeAt) => move(data, shapeAt));
    } else if (type === ITEM.properties) {
      countPictures(item, pictures);
    }
  }
  // The first item has the drawing's number, and that of its last shape.
  drawing.writeUInt16LE(id << 4, head.at);
  move(head.data, 4);
  const clusters = Buffer.alloc(8 * added.size);
  [...added.values()].forEach(({ first, used }, n) => {
    clusters.writeUInt32LE(id, 8 * n);
    clusters.writeUInt32LE(used, 8 * n + 4);
    counts.writeUInt32LE(Math.max(counts.readUInt32LE(0), first + used), 0);
  });
  counts.writeUInt32LE(known + added.size + 1, 4);
  add(counts, 12, 1);
  // The lengths of the item and of the container around it.
  add(group, groupAt + 4, clusters.length);
  add(group, 4, clusters.length);
  const end = groupAt + HEADER_BYTES + counts.length;
  return Buffer.concat([group.subarray(0, end), clusters, group.subarray(end)]);
}

/** Replaces the group among the workbook's records. */
export function changeGroup(globals: BiffRecord[], change: (group: Buffer) => Buffer): void {
  const start = globals.findIndex(({ type }) => type === RECORD.drawingGroup);
  if (start < 0) {
    return;
  }
  const end = globals.findIndex(
    ({ type }, at) => at > start && type !== RECORD.drawingGroup && type !== RECORD.continue,
  );
  const group = change(Buffer.concat(globals.slice(start, end).map(({ data }) => data)));
  const records: BiffRecord[] = [];
  for (let at = 0; at < group.length; at += MOST_RECORD_BYTES) {
    const type = at === 0 ? RECORD.drawingGroup : RECORD.continue;
    records.push(record(type, group.subarray(at, at + MOST_RECORD_BYTES)));
  }
  globals.splice(start, end - start, ...records);
}
