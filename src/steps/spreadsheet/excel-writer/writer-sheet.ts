/** One file of the Excel writer: finds or makes its sheet, and fills that. */
import type { Step } from '../../../core/engine/step';
import { count, DataError, KettleError } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { equalsIgnoringCase, type Row } from '../../../core/values';
import type { NewCell, SheetEditor, WorkbookEditor } from '../../../formats/spreadsheet/editor';
import { damaged } from '../../../formats/spreadsheet/file-kind';
import { anyFormat, checkSheetName, OutputWorkbook } from '../shared/output-file';
import { placeOf } from '../../../formats/spreadsheet/references';
import { type ColumnPlan, ColumnWriter } from './writer-columns';
import type { ExcelWriterOptions } from './writer-options';

function templateFor(
  file: VirtualFile,
  { template }: ExcelWriterOptions,
  step: Step,
): VirtualFile | undefined {
  if (!template.useFile) {
    return undefined;
  }
  if (!template.file) {
    throw new KettleError('no template file is named');
  }
  const source = step.file(template.file);
  if (equalsIgnoringCase(source.extension, file.extension)) {
    return source;
  }
  throw new KettleError(
    `the template ${source} and the output ${file} must have the same extension`,
  );
}

/** Gives whether the sheet is one that was there. */
async function provideSheet(
  editor: WorkbookEditor,
  { file, template }: ExcelWriterOptions,
  isBlank: boolean,
): Promise<boolean> {
  const has = (wanted: string): boolean =>
    editor.sheetNames.some((name) => equalsIgnoringCase(name, wanted));
  if (has(file.sheet) && file.ifSheetExists === 'reuse') {
    return true;
  }
  // In a workbook of its own making Kettle finds its sheet, unless it is told to replace that.
  const copies = template.useSheet && !(isBlank && file.ifSheetExists === 'reuse');
  if (copies && !has(template.sheet)) {
    throw new KettleError(
      `there is no template sheet "${template.sheet}"; ` +
        `the workbook has ${editor.sheetNames.join(', ') || 'no sheets'}`,
    );
  }
  checkSheetName(file.sheet);
  await editor.addSheet(file.sheet, copies ? template.sheet : undefined);
  if (copies && template.hideSheet && !equalsIgnoringCase(template.sheet, file.sheet)) {
    editor.hide(template.sheet);
  }
  return false;
}

export class WriterSheet {
  private readonly columns: ColumnWriter[] = [];
  private readonly firstColumn: number;
  private row: number;
  private firstDataRow: number | undefined;

  private constructor(
    private readonly options: ExcelWriterOptions,
    private readonly step: Step,
    private readonly workbook: OutputWorkbook,
    private readonly sheet: SheetEditor,
  ) {
    ({ row: this.row, column: this.firstColumn } = placeOf(options.startingCell || 'A1'));
  }

  static async open(
    file: VirtualFile,
    options: ExcelWriterOptions,
    plans: readonly ColumnPlan[],
    step: Step,
  ): Promise<WriterSheet> {
    const exists = options.file.ifFileExists === 'reuse' && (await file.exists());
    const source = exists ? file : templateFor(file, options, step);
    const workbook = await OutputWorkbook.open(
      file,
      source,
      step,
      { createFolder: options.file.createFolder, adds: options.file.ifFileExists === 'reuse' },
      anyFormat(file),
    );
    const { editor } = workbook;
    try {
      const isOld = await provideSheet(editor, options, !source);
      const sheet = await editor.sheet(options.file.sheet);
      const writer = new WriterSheet(options, step, workbook, sheet);
      for (const [at, plan] of plans.entries()) {
        writer.columns.push(
          await ColumnWriter.open(plan, {
            options,
            editor,
            sheet,
            column: writer.firstColumn + at,
          }),
        );
      }
      writer.begin(exists && isOld);
      return writer;
    } catch (error) {
      editor.close();
      throw damaged(source ?? file, error);
    }
  }

  write(row: Row): void {
    const at = this.row;
    this.firstDataRow ??= at;
    try {
      this.writeLine((column) => column.cell(row, at));
    } catch (error) {
      throw error instanceof DataError
        ? DataError.from(error, { where: `${this.workbook.file.baseName} row ${count(at + 1)}` })
        : error;
    }
  }

  async save(): Promise<void> {
    const { options, sheet, workbook } = this;
    if (options.extendValidations && this.firstDataRow !== undefined) {
      sheet.extendValidations(this.firstDataRow, this.row - 1);
    }
    if (options.footer) {
      this.writeTitles();
    }
    if (options.file.autoSize) {
      this.columns.forEach(({ width }, at) =>
        sheet.setWidth(this.firstColumn + at, Math.min(width + 2, 255)),
      );
    }
    if (options.file.protect) {
      sheet.protect(options.file.password);
    }
    if (options.activate) {
      workbook.editor.activate(options.file.sheet);
    }
    if (options.recalculate) {
      const { calculateWorkbook } = await import('../../../languages/formula/workbook');
      workbook.editor.recalculate(
        options.file.streams ? undefined : (grids) => calculateWorkbook(grids, this.step.signal),
      );
    }
    await workbook.save(options.addToResult);
  }

  close(): void {
    this.workbook.editor.close();
  }

  /** The options for an existing sheet do not count for one that came from a template. */
  private begin(isExisting: boolean): void {
    const { options, sheet } = this;
    if (isExisting) {
      this.row = (options.append ? sheet.rowCount : this.row) + options.offset;
      if (this.row < 0) {
        throw new KettleError(
          `the offset ${options.offset} leads above the first row of ${this.workbook.file}`,
        );
      }
      for (let line = 0; line < options.emptyLines; line++) {
        if (options.method === 'push') {
          sheet.insertRow(this.row);
        }
        if (options.method !== 'push' || options.append) {
          this.row++;
        }
      }
    }
    if (options.header && !(isExisting && options.omitHeader)) {
      this.writeTitles();
    }
  }

  private writeTitles(): void {
    this.writeLine((column) => column.title(this.row));
  }

  private writeLine(cellOf: (column: ColumnWriter) => NewCell): void {
    this.workbook.checkRoom(this.row, this.firstColumn + this.columns.length);
    if (this.options.method === 'push') {
      this.sheet.insertRow(this.row);
    }
    this.sheet.writeRow(this.row, this.firstColumn, this.columns.map(cellOf));
    this.row++;
    this.step.counters.output++;
  }
}
