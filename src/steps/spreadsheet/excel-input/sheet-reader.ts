/** Makes the rows of Excel input from one sheet after another. */
import type { Step } from '../../../core/engine/step';
import { count, DataError } from '../../../core/errors';
import type { ErrorFiles } from '../../shared/error-files';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { columnOf } from '../../../core/model/field-options';
import type { Column, Row } from '../../../core/values';
import { emptyDiffersFromNull } from '../../../core/values/settings';
import { cellReader, type CellReader, checkType } from './cell-reader';
import { headerCheck } from './header-doubt';
import type { ExcelInputOptions } from './input-options';
import { cellName } from '../../../formats/spreadsheet/references';
import { type Cell, FaultyCell, type SheetRow } from '../../../formats/spreadsheet/workbook';

export interface SheetSource {
  readonly file: VirtualFile;
  readonly name: string;
  readonly startRow: number;
  readonly startColumn: number;
  /** The values that describe the file. */
  readonly facts: Row;
}

const isBlank = (cell: Cell): boolean =>
  cell === undefined || cell === '' || cell instanceof FaultyCell;

export class SheetReader {
  readonly columns: readonly Column[];
  private readonly readers: readonly CellReader[];
  private readonly repeated: readonly number[];
  private given = 0;
  /** The cell at hand. */
  private row = 0;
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
    const headerDoubt = options.header
      ? headerCheck(names, source.startRow, source.startColumn)
      : undefined;
    const doubt = (message: string): void => this.doubt(source, message);
    const previous: Row = names.map(() => null);
    let batch: Row[] = [];
    let next = source.startRow + Number(options.header);
    for await (const group of groups) {
      for (const stored of group) {
        const doubtful = headerDoubt?.(stored);
        if (doubtful) {
          step.warn(
            'doubtful headers',
            () => `${source.file}, sheet "${source.name}": ${doubtful}`,
          );
        }
        while (next <= stored.index) {
          this.row = next++;
          if (replayed && !replayed.has(next)) {
            continue;
          }
          const cells = this.row === stored.index ? stored.cells : [];
          const isEmpty = cells.every(isBlank);
          const isLast = isEmpty && options.stopOnEmptyRow;
          const row =
            isEmpty && options.skipEmptyRows ? undefined : this.valuesOf(cells, source, doubt);
          if (row) {
            batch.push(this.completed(isLast ? row : this.withRepeats(row, previous), source));
          }
          if (isLast || this.isAtLimit) {
            return yield batch;
          }
          if (batch.length < step.batchSize) {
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
    doubt: (message: string) => void,
  ): Row | undefined {
    const row: Row = [];
    let isNoted = false;
    const fault = (error: unknown): boolean => {
      const located = DataError.from(error, {
        where: this.where(source),
        field: this.columns[this.field].name,
      });
      if (!this.options.ignoreErrors) {
        throw located;
      }
      this.step.warn('ignored errors', () => located.message);
      if (!isNoted) {
        this.errorFiles.noteBadLine(source.file, this.row + 1, source.name);
      }
      isNoted = true;
      return this.options.skipErrorLines;
    };
    for (let at = 0; at < this.readers.length; at++) {
      const cell = cells[source.startColumn + at];
      this.field = at;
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
        row.push(this.readers[at](cell, doubt));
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
      if (row[at] === null || (row[at] === '' && !emptyDiffersFromNull())) {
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

  private where({ file, name, startColumn }: SheetSource): string {
    const cell = cellName(this.row, startColumn + this.field);
    return `${file.baseName}, sheet "${name}", cell ${cell}`;
  }

  private doubt(source: SheetSource, message: string): void {
    const { name } = this.columns[this.field];
    const full = (): string => `${this.where(source)}: field "${name}": ${message}`;
    this.step.warn(
      `field "${name}" doubtful`,
      this.step.run.session.settings.strict ? () => message : full,
    );
    this.errorFiles.noteWarning(
      source.file,
      `row ${count(this.row + 1)}: field "${name}": ${message}`,
      source.name,
    );
  }
}
