import { encodeRows } from '../../core/engine/row-codec';
import { ScratchFile } from '../../core/files/scratch-file';
import type { Row } from '../../core/values/value';
import { PARCEL_ROWS } from '../borders';

/** The rows of some channels, as parcels in a temporary file. Its owner must `clear` it. */
export class RowSpool {
  private readonly file = new ScratchFile();
  private readonly places = new Map<
    number,
    { readonly start: number; readonly length: number }[]
  >();
  private readonly loose = new Map<number, Row[]>();

  countOf(channel: number): number {
    return this.places.get(channel)?.length ?? 0;
  }

  add(channel: number, parcel: Buffer): void {
    const places = this.places.get(channel) ?? [];
    this.places.set(channel, places);
    places.push({ start: this.file.size, length: parcel.length });
    this.file.append(parcel);
  }

  /** Call `flush` after the last. */
  addRows(channel: number, batch: Row[]): void {
    const rows = (this.loose.get(channel) ?? []).concat(batch);
    this.loose.set(channel, rows);
    if (rows.length >= PARCEL_ROWS) {
      this.add(channel, encodeRows(rows.splice(0)));
    }
  }

  flush(): void {
    for (const [channel, rows] of this.loose) {
      if (rows.length > 0) {
        this.add(channel, encodeRows(rows));
      }
    }
    this.loose.clear();
  }

  read(channel: number, at: number): Buffer {
    const { start, length } = (this.places.get(channel) ?? [])[at];
    return this.file.read(start, length);
  }

  clear(): void {
    this.file.close();
    this.places.clear();
  }
}
