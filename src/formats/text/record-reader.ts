import { isUtf8 } from 'node:buffer';
import type { BlockParser } from '../../core/engine/body';
import type { Step } from '../../core/engine/step';
import type { Row } from '../../core/values/value';
import { asUtf8, type Doubt, lineBlocks } from './blocks';
import type { Cells } from './cells';
import { Cursor } from '../../core/values/bytes/cursor';
import { widthOfLine } from './first-lines';
import { OpenText, type TextFormat, type TextRecord } from './open-text';
import { quickRows, type QuickRows } from './quick-rows';
import type { Dialect } from './split-line';

/**
 * What a step makes of the records of one file. It adds its rows to the batch that it is handed.
 */
export interface RecordHandler {
  /** How many of the next lines are plain data, and may go the quick way. */
  readonly regularLines: number;
  /** Quick rows are complete as they are, so other threads may make them. */
  readonly isStateless: boolean;
  readonly isDone: boolean;
  /** The file's columns, once they have proved to be other than the declared ones. */
  readonly cells?: Cells;
  /**
   * Hears of `count` quick rows, and completes them if they are at hand: they are the last ones of
   * `batch`.
   */
  quick(count: number, batch?: Row[]): void;
  record(record: TextRecord, batch: Row[], file: OpenText): void;
  end?(batch: Row[], file: OpenText): void;
}

export interface TextSource {
  readonly label: string;
  readonly chunks: AsyncIterable<Buffer>;
  /** In bytes, as far as it is known. */
  readonly size: number;
}

/** Reads text files of one format as records, the quick way wherever that is possible. */
export class RecordReader {
  private latest:
    | { readonly dialect: Dialect; readonly cells: Cells; readonly quick: QuickRows | undefined }
    | undefined;

  constructor(
    private readonly format: TextFormat,
    private readonly cells: Cells,
    private readonly step: Step,
    /** The place of the first cell in the step's output. */
    private readonly offset = 0,
  ) {}

  /** For other threads: a block as rows, if all its lines are regular. */
  readonly parseBlock: BlockParser = (block, emit) => {
    const quick = this.quickFor(this.format.dialect);
    const cursor = new Cursor();
    if (!quick || !isUtf8(block)) {
      return undefined;
    }
    cursor.mostCells = this.widthOf(block);
    for (cursor.start(block); !cursor.atEnd;) {
      const rows: Row[] = [];
      quick(cursor, rows, this.step.batchSize);
      if (rows.length === 0) {
        return undefined;
      }
      emit(rows);
    }
    return cursor.line;
  };

  async *read({ label, chunks, size }: TextSource, handler: RecordHandler): AsyncIterable<Row[]> {
    const { format, step } = this;
    const doubt: Doubt = (topic, message) => step.warn(topic, () => `${label} ${message}`);
    const file = new OpenText(format, label, (handler.cells ?? this.cells).names, step);
    const { cursor } = file;
    const blocks = lineBlocks(asUtf8(chunks, format.charset, doubt), label);
    for await (const { block, done } of step.spread(blocks, handler.isStateless ? size : 0)) {
      if (
        done &&
        handler.isStateless &&
        file.dialect === format.dialect &&
        file.isBetweenRecords &&
        cursor.line > 0 &&
        handler.regularLines === Infinity &&
        this.widthOf(block) <= cursor.mostCells
      ) {
        handler.quick(done.rows);
        cursor.line += done.lines;
        await done.commit();
        continue;
      }
      file.start(block, doubt);
      while (!cursor.atEnd && !handler.isDone) {
        const batch: Row[] = [];
        try {
          this.fill(batch, file, handler);
        } finally {
          // The rows before a faulty line go on.
          yield batch;
        }
      }
      if (handler.isDone) {
        break;
      }
    }
    const batch: Row[] = [];
    const rest = handler.isDone ? undefined : file.finish();
    if (rest) {
      handler.record(rest, batch, file);
    }
    handler.end?.(batch, file);
    yield batch;
  }

  /**
   * Other threads do not know the header, so they hold a block's lines against its first, and this
   * thread holds that against the header.
   */
  private widthOf(block: Buffer): number {
    const { dialect } = this.format;
    const width = dialect ? widthOfLine(block, 1, dialect) : 0;
    return width === Infinity ? 0 : width;
  }

  private fill(batch: Row[], file: OpenText, handler: RecordHandler): void {
    const { cursor } = file;
    const { batchSize } = this.step;
    for (
      let records = 0;
      Math.max(records, batch.length) < batchSize && !cursor.atEnd && !handler.isDone;
      records++
    ) {
      const before = batch.length;
      const quick = this.quickFor(file.dialect, handler.cells);
      if (quick && file.isBetweenRecords) {
        quick(cursor, batch, Math.min(batchSize, before + handler.regularLines));
      }
      if (batch.length > before) {
        handler.quick(batch.length - before, batch);
      } else {
        const record = file.nextRecord();
        if (record) {
          handler.record(record, batch, file);
        }
      }
    }
  }

  private quickFor(dialect: Dialect | undefined, cells = this.cells): QuickRows | undefined {
    if (!dialect) {
      return undefined;
    }
    if (this.latest?.dialect !== dialect || this.latest.cells !== cells) {
      const isWanted = (at: number): boolean =>
        cells !== this.cells || this.step.isWanted(this.offset + at);
      this.latest = {
        dialect,
        cells,
        quick: quickRows(cells.rules, isWanted, dialect, this.format.lineEnds),
      };
    }
    return this.latest.quick;
  }
}
