/** One file of Excel output: finds or makes its sheet, and writes below what that holds. */
import type { Step } from '../../../core/engine/step';
import { count, DataError, KettleError } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { equalsIgnoringCase, type Field, isNumeric, type Row } from '../../../core/values';
import { contentReader, type ContentReader, shownWidth } from '../shared/cell-content';
import type { NewCell } from '../../../formats/spreadsheet/editor';
import { kindOf } from '../../../formats/spreadsheet/file-kind';
import { OutputWorkbook } from '../shared/output-file';
import { drawHeaderImage } from './header-image';
import type { ExcelOutputOptions } from './output-options';
import type { XlsSheet } from '../../../formats/spreadsheet/xls/sheet-editor';
import { PLAIN_STYLE } from '../../../formats/spreadsheet/xls/styles';
import { XlsEditor } from '../../../formats/spreadsheet/xls/workbook-editor';

export interface OutputField extends Field {
  readonly title: string;
  readonly format: string;
}

/** The Excel format for a Java mask. */
function formatOf({ type, format }: OutputField): string | undefined {
  const translated = (change: (part: string) => string): string =>
    format.replace(/'([^']*)'|[^']+/g, (part, literal?: string) =>
      literal === undefined ? change(part) : `"${literal}"`,
    );
  if (isNumeric(type)) {
    return translated((part) => part.replace('E0', 'E+0')) || '###,###.00';
  }
  if (type !== 'Date') {
    return undefined;
  }
  return (
    translated((part) => part.replaceAll('S', '0').replaceAll('E', 'd').replace(/a+/, 'AM/PM')) ||
    'm/d/yy h:mm'
  );
}

async function openXls(source: VirtualFile | undefined): Promise<XlsEditor> {
  if (source && (await kindOf(source)) !== 'compound') {
    throw new KettleError(`${source} is not an xls workbook; the Excel writer step takes xlsx`);
  }
  return XlsEditor.open(source);
}

export class OutputSheet {
  private columns:
    | {
        readonly read: ContentReader;
        readonly style: number;
        readonly format?: string;
        width: number;
      }[]
    | undefined;
  private row: number | undefined;

  private constructor(
    private readonly options: ExcelOutputOptions,
    private readonly step: Step,
    private readonly workbook: OutputWorkbook<XlsEditor>,
    private readonly sheet: XlsSheet,
    private readonly hasHeader: boolean,
  ) {}

  static async open(
    file: VirtualFile,
    options: ExcelOutputOptions,
    step: Step,
  ): Promise<OutputSheet> {
    const exists = options.append && (await file.exists());
    const template = options.template.useFile ? step.file(options.template.file) : undefined;
    const workbook = await OutputWorkbook.open(
      file,
      exists ? file : template,
      step,
      { createFolder: options.file.createFolder, adds: options.append },
      openXls,
    );
    const { editor } = workbook;
    // Kettle mends a sheet name for this step, although it refuses the same for the Excel writer.
    const name = options.file.sheet
      .slice(0, 31)
      .replace(/[*:/\\?[\]]/g, '@')
      .replace(/^'/, '');
    const isNew = !editor.sheetNames.some((other) => equalsIgnoringCase(name, other));
    if (isNew) {
      await editor.addSheet(name, template && editor.sheetNames[0]);
    }
    if (options.headerLook.image) {
      await drawHeaderImage(editor, name, step.file(options.headerLook.image), exists);
    }
    if (/^xls[xm]$/i.test(file.extension)) {
      step.warn(
        'extension',
        () =>
          `${file} is in the xls format despite its name, so Excel will refuse it; ` +
          'the Excel writer step writes xlsx',
      );
    }
    return new OutputSheet(
      options,
      step,
      workbook,
      await editor.sheet(name),
      isNew || (options.header && !exists),
    );
  }

  write(row: Row, fields: readonly OutputField[]): void {
    this.columns ??= this.begin(fields);
    const { columns } = this;
    const nothing = this.options.file.nullIsBlank ? null : '';
    try {
      this.writeLine(
        columns.map((column) => {
          const content = column.read(row);
          if (this.options.file.autoSize) {
            column.width = Math.max(column.width, shownWidth(content, column.format));
          }
          return content === null
            ? { content: nothing, style: PLAIN_STYLE }
            : { content, style: column.style };
        }),
      );
    } catch (error) {
      throw error instanceof DataError
        ? DataError.from(error, {
            where: `${this.workbook.file.baseName} row ${count((this.row ?? 0) + 1)}`,
          })
        : error;
    }
  }

  /** Without rows there is no header, and the footer has only the fields that are listed. */
  async save(fields: readonly OutputField[]): Promise<void> {
    const { options, sheet, columns } = this;
    if (options.footer && (columns || options.fields.length > 0)) {
      this.writeTitles(fields);
    }
    if (options.file.autoSize) {
      columns?.forEach(({ width }, at) => sheet.setWidth(at, Math.min(width + 2, 255)));
    }
    if (options.file.protect) {
      sheet.protect(options.file.password);
    }
    await this.workbook.save(options.addToResult);
  }

  private begin(fields: readonly OutputField[]): NonNullable<OutputSheet['columns']> {
    const { editor } = this.workbook;
    const { headerLook, rowLook } = this.options;
    if (this.hasHeader) {
      this.writeTitles(fields);
    }
    if (this.row && headerLook.height > 0 && headerLook.height !== 255) {
      this.sheet.setHeight(this.row - 1, headerLook.height);
    }
    const plain = editor.styles.styleOf(rowLook);
    return fields.map((field) => {
      const format = formatOf(field);
      return {
        read: contentReader(field, this.step, editor.is1904, 'output'),
        style: editor.restyle(plain, { format }),
        format,
        width: field.title.length,
      };
    });
  }

  private writeTitles(fields: readonly OutputField[]): void {
    const style = this.workbook.editor.styles.styleOf(this.options.headerLook);
    this.writeLine(fields.map(({ title }) => ({ content: title, style })));
  }

  private writeLine(cells: readonly NewCell[]): void {
    this.row ??= this.sheet.firstFreeRow(cells.length);
    this.workbook.checkRoom(this.row, cells.length);
    this.sheet.writeRow(this.row++, 0, cells);
  }
}
