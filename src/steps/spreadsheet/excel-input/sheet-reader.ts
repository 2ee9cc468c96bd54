/** Makes the rows of Excel input from one sheet after another. */
import { batchGauge } from '../../../core/engine';
import type { Step } from '../../../core/engine/step';
import { count, DataError, isForgivable, UnsupportedError } from '../../../core/errors';
import type { ErrorFiles } from '../../shared/error-files';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { defineGuard } from '../../../core/guards';
import { columnOf } from '../../../core/model/field-options';
import type { Column, Row } from '../../../core/values';
import { emptyDiffersFromNull } from '../../../core/values/settings';
import { cellReader, type CellReader, checkType } from './cell-reader';
import { Header } from './header';
import type { ExcelInputOptions } from './input-options';
import { cellName } from '../../../formats/spreadsheet/references';
import {
  BEYOND_US,
  type Cell,
  FaultyCell,
  type SheetRow,
  UNCALCULATED,
} from '../../../formats/spreadsheet/workbook';

export interface SheetSource {
  readonly file: VirtualFile;
  readonly name: string;
  readonly startRow: number;
  readonly startColumn: number;
  /** The values that describe the file. */
  readonly facts: Row;
}

const misreadCell = defineGuard<{ sentence: string }>({
  kind: 'misread-values',
  fails: 'row',
  sentence: ({ sentence }) => sentence,
});

const isBlank = (cell: Cell): boolean =>
  cell === undefined ||
  cell === '' ||
  (cell instanceof FaultyCell && cell !== UNCALCULATED && cell !== BEYOND_US);

export class SheetReader {
  readonly columns: readonly Column[];
  private readonly readers: readonly CellReader[];
  private readonly repeated: readonly number[];
  private given = 0;
  private ignored = 0;
  /** The cell at hand. */
  private row = 0;
  private column = 0;
  private field = 0;

  constructor(
    private readonly options: ExcelInputOptions,
    private readonly step: Step,
    private readonly errorFiles: ErrorFiles,
  ) {
    this.columns = options.fields.map((field) => columnOf({ ...field, trim: undefined }));
    this.readers = options.fields.map((field, at) =>
      cellReader(field, this.columns[at], options.engine === 'JXL'),
    );
    this.repeated = options.fields.flatMap(({ repeat }, at) => (repeat ? [at] : []));
  }

  get isAtLimit(): boolean {
    return this.options.limit > 0 && this.given >= this.options.limit;
  }

  async *read(
    source: SheetSource,
    groups: AsyncIterable<readonly SheetRow[]>,
  ): AsyncIterable<Row[]> {
    const { options, step } = this;
    const replayed = await this.errorFiles.linesToReplay(source.file, source.name);
    const names = options.fields.map(({ name }) => name);
    const header = new Header(
      names,
      options.header ? source.startRow : undefined,
      source.startColumn,
      `${source.file.baseName}, sheet "${source.name}"`,
      (at) => step.isWanted(at),
    );
    const previous: Row = [];
    const isFull = batchGauge(step.batchSize);
    let batch: Row[] = [];
    let next = source.startRow + Number(options.header);
    for await (const group of groups) {
      for (const stored of group) {
        header.see(stored);
        while (next <= stored.index) {
          this.row = next++;
          if (replayed && !replayed.has(next)) {
            continue;
          }
          const cells = this.row === stored.index ? stored.cells : [];
          const isEmpty = cells.every(isBlank);
          const isLast = isEmpty && options.stopOnEmptyRow;
          const row =
            isEmpty && options.skipEmptyRows ? undefined : this.valuesOf(cells, source, header);
          if (row) {
            batch.push(this.completed(isLast ? row : this.withRepeats(row, previous), source));
          }
          if (isLast || this.isAtLimit) {
            return yield batch;
          }
          if (!isFull(batch)) {
            continue;
          }
          yield batch;
          batch = [];
        }
      }
      await this.errorFiles.flush(false);
    }
    yield batch;
  }

  /** Undefined for a row that is skipped for its errors. */
  private valuesOf(
    cells: readonly Cell[],
    source: SheetSource,
    { columns }: Header,
  ): Row | undefined {
    const row: Row = [];
    let isNoted = false;
    const onHarm = (sentence: string): void => this.onHarm(source, sentence);
    const fault = (error: unknown): boolean => {
      const located = DataError.from(error, {
        where: this.where(source),
        field: this.columns[this.field].name,
      });
      if (!this.options.ignoreErrors || !isForgivable(error)) {
        throw located;
      }
      this.step.log.write(
        this.ignored++ === 0 ? 'Basic' : 'Detailed',
        `ignored: ${located.message}`,
      );
      if (!isNoted) {
        this.errorFiles.noteBadLine(source.file, this.row + 1, source.name);
      }
      isNoted = true;
      return this.options.skipErrorLines;
    };
    for (let at = 0; at < this.readers.length; at++) {
      const cell = cells[columns[at]];
      this.field = at;
      this.column = columns[at];
      if (cell === BEYOND_US && this.step.isWanted(at)) {
        throw new UnsupportedError(
          `${this.where(source)} holds ${BEYOND_US.fault}; save the file in a spreadsheet program first`,
        );
      }
      try {
        if (this.options.strictTypes) {
          checkType(cell, this.columns[at].type);
        }
      } catch (error) {
        if (fault(error)) {
          return undefined;
        }
      }
      try {
        row.push(this.readers[at](cell, onHarm));
      } catch (error) {
        if (fault(error)) {
          return undefined;
        }
        row.push(null);
      }
    }
    return row;
  }

  private withRepeats(row: Row, previous: Row): Row {
    for (const at of this.repeated) {
      const isNull = row[at] === null || (row[at] === '' && !emptyDiffersFromNull());
      if (isNull && at in previous) {
        row[at] = previous[at];
      }
      previous[at] = row[at];
    }
    return row;
  }

  private completed(row: Row, { file, name, facts }: SheetSource): Row {
    const { options, step } = this;
    if (options.fileNameField) {
      row.push(String(file));
    }
    if (options.sheetNameField) {
      row.push(name);
    }
    if (options.sheetRowField) {
      row.push(this.row + 1);
    }
    // Kettle numbers by the rows written, which count once for each step that gets a copy.
    if (options.rowNumberField) {
      row.push(this.given * Math.max(step.fanOut, 1) + 1);
    }
    for (const fact of facts) {
      row.push(fact);
    }
    this.given++;
    step.counters.input++;
    return row;
  }

  private where({ file, name }: SheetSource): string {
    const cell = cellName(this.row, this.column);
    return `${file.baseName}, sheet "${name}", cell ${cell}`;
  }

  private onHarm(source: SheetSource, sentence: string): void {
    const { name } = this.columns[this.field];
    if (this.step.isWanted(this.field)) {
      misreadCell.trip({ sentence, field: name, where: this.where(source) });
    }
    this.errorFiles.noteWarning(
      source.file,
      `row ${count(this.row + 1)}: field "${name}": ${sentence}`,
      source.name,
    );
  }
}
