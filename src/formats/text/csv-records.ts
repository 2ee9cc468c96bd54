import type { Step } from '../../core/engine/step';
import { DataError } from '../../core/errors';
import { describeType } from '../../core/values/column';
import type { Row } from '../../core/values/value';
import type { Cells } from './cells';
import { inFieldOrder, orderByAllNames, orderByHeader } from './header-order';
import { missingColumns, skipsBlankLine } from './misfits';
import type { OpenText, TextRecord } from './open-text';
import type { RecordHandler } from './record-reader';

export interface CsvExtras {
  /** The value of the file name field, if there is one. */
  readonly fileName: string | undefined;
  readonly numbersRows: boolean;
  /** Columns are taken by position, unless the header has all the fields' names. */
  readonly byPosition?: boolean;
}

/** Makes the rows of CSV file input from the records of one file. */
export class CsvRecords implements RecordHandler {
  readonly hasFooter = false;
  isDone = false;
  cells: Cells | undefined;
  /**
   * The next record is the header, and nothing after it is wanted: another copy of the step reads
   * that.
   */
  onlyHeader = false;
  private order: readonly number[] | undefined;
  private rowNumber = 0;

  constructor(
    private readonly declared: Cells,
    private readonly step: Step,
    private awaitsHeader: boolean,
    private readonly extras: CsvExtras,
  ) {}

  get isStateless(): boolean {
    return (
      !this.order &&
      !this.onlyHeader &&
      this.extras.fileName === undefined &&
      !this.extras.numbersRows
    );
  }

  get regularLines(): number {
    return this.awaitsHeader ? 0 : Infinity;
  }

  quick(count: number, batch?: Row[]): void {
    this.step.counters.input += count;
    if (this.isStateless || !batch) {
      return;
    }
    for (let at = batch.length - count; at < batch.length; at++) {
      batch[at] = this.complete(batch[at]);
    }
  }

  record(record: TextRecord, batch: Row[], file: OpenText): void {
    const { step } = this;
    const isSpaces = this.declared.rules.length > 1 && file.isSpaces(record.text);
    if (record.text === '' || (isSpaces && skipsBlankLine.applies())) {
      return;
    }
    if (!this.onlyHeader) {
      step.counters.input++;
    }
    if (this.awaitsHeader) {
      return this.takeHeader(record, file);
    }
    const { row, faults } = file.parse(record, file.split(record), this.cells ?? this.declared);
    if (faults.length === 0) {
      return void batch.push(this.complete(row));
    }
    if (!step.hasErrorHop) {
      throw faults[0].error;
    }
    const reason = faults
      .map(({ column: { name }, error }) => `${name}: ${error.reason}`)
      .join(', ');
    const field = faults.map((fault) => `${describeType(fault.column)}<binary-string>`).join(', ');
    step.reject(
      this.complete(row),
      new DataError(reason, { field, count: faults.length, where: file.where(record) }),
    );
  }

  private takeHeader(record: TextRecord, file: OpenText): void {
    this.awaitsHeader = false;
    this.isDone = this.onlyHeader;
    const { names } = this.declared;
    this.order = (this.extras.byPosition ? orderByAllNames : orderByHeader)(
      file.split(record),
      names,
    );
    const lacking = names.filter((_, at) => this.order?.includes(at) === false);
    // Another separator or a title is the likelier cause, and is told when its line comes.
    if (lacking.length > 0 && !this.onlyHeader && !file.misfit) {
      missingColumns.trip({ names: lacking, where: file.where(record) });
    }
    this.cells = this.order && this.declared.reordered(this.order);
    file.width = this.order?.length ?? file.width;
  }

  private complete(read: Row): Row {
    const { order, extras } = this;
    const row = order ? inFieldOrder(read, order, this.declared.rules.length) : read;
    if (extras.fileName !== undefined) {
      row.push(extras.fileName);
    }
    if (extras.numbersRows) {
      row.push(++this.rowNumber);
    }
    return row;
  }
}
