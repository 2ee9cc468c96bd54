import { isUtf8 } from 'node:buffer';
import type { BlockParser } from '../../core/engine/body';
import type { Step } from '../../core/engine/step';
import type { Row } from '../../core/values/value';
import { lineBlocks } from './blocks';
import type { Cells } from './cells';
import { Cursor } from '../../core/values/bytes/cursor';
import { checkContent, widthOfLine } from './first-lines';
import { LastSeparators } from './last-separators';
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
  /** The last lines have a meaning of their own, so each of them counts. */
  readonly hasFooter: boolean;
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
  /** It is a part of a file, and more follows. */
  readonly goesOn?: boolean;
}

async function* withCheckedStart({ chunks, label }: TextSource): AsyncIterable<Buffer> {
  let isFirst = true;
  for await (const chunk of chunks) {
    if (isFirst) {
      checkContent(chunk, label);
    }
    isFirst = false;
    yield chunk;
  }
}

/** Hands a record on, behind the lines of separators that have waited for it. */
function take(
  record: TextRecord,
  batch: Row[],
  file: OpenText,
  handler: RecordHandler,
  held: LastSeparators | undefined,
): void {
  const { text } = record;
  const followsSeparators = held?.isEmpty === false;
  const isLikeThem = followsSeparators && (text === '' || file.isSpaces(text));
  if (held && (isLikeThem || file.isSeparators(text))) {
    return held.hold(record);
  }
  if (followsSeparators) {
    for (const waiting of held.release()) {
      take(waiting, batch, file, handler, undefined);
    }
  }
  if (!handler.isDone) {
    handler.record(record, batch, file);
  }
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

  async *read(source: TextSource, handler: RecordHandler): AsyncIterable<Row[]> {
    const { format, step } = this;
    const { label, size } = source;
    const file = new OpenText(format, label, (handler.cells ?? this.cells).names, step);
    const held = handler.hasFooter || source.goesOn ? undefined : new LastSeparators();
    const { cursor, decoding } = file;
    const blocks = lineBlocks(decoding.utf8Stream(withCheckedStart(source)), label);
    for await (const { block, done } of step.spread(blocks, handler.isStateless ? size : 0)) {
      if (done && held?.isEmpty !== false && this.mayTake(block, file, handler)) {
        handler.quick(done.rows);
        cursor.line += done.lines;
        await done.commit();
        continue;
      }
      file.start(block);
      while (!cursor.atEnd && !handler.isDone) {
        const batch: Row[] = [];
        try {
          this.fill(batch, file, handler, held);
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
      take(rest, batch, file, handler, held);
    }
    for (const record of held && !handler.isDone ? held.atEnd() : []) {
      handler.record(record, batch, file);
    }
    handler.end?.(batch, file);
    yield batch;
  }

  /** Whether what other threads have made of a block is what this one would make of it. */
  private mayTake(block: Buffer, file: OpenText, handler: RecordHandler): boolean {
    const { cursor, decoding } = file;
    return (
      handler.isStateless &&
      handler.regularLines === Infinity &&
      file.dialect === this.format.dialect &&
      file.isBetweenRecords &&
      cursor.line > 0 &&
      this.widthOf(block) <= cursor.mostCells &&
      !(decoding.isDamaged && decoding.notice(block))
    );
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

  private fill(
    batch: Row[],
    file: OpenText,
    handler: RecordHandler,
    held: LastSeparators | undefined,
  ): void {
    const { cursor } = file;
    const { batchSize } = this.step;
    for (
      let records = 0;
      Math.max(records, batch.length) < batchSize && !cursor.atEnd && !handler.isDone;
      records++
    ) {
      const before = batch.length;
      const quick = this.quickFor(file.dialect, handler.cells);
      if (quick && file.isRegular && held?.isEmpty !== false) {
        quick(cursor, batch, Math.min(batchSize, before + handler.regularLines));
      }
      if (batch.length > before) {
        handler.quick(batch.length - before, batch);
      } else {
        const record = file.nextRecord();
        if (record) {
          take(record, batch, file, handler, held);
        }
      }
    }
  }

  private quickFor(dialect: Dialect | undefined, cells = this.cells): QuickRows | undefined {
    if (!dialect) {
      return undefined;
    }
    if (this.latest?.dialect !== dialect || this.latest.cells !== cells) {
      this.latest = {
        dialect,
        cells,
        quick: quickRows(cells.rules, cells.isWanted, dialect, this.format.lineEnds),
      };
    }
    return this.latest.quick;
  }
}
