/** What the two Excel output steps share: the names of their files, and opening and saving one. */
import type { Step } from '../../../core/engine/step';
import { count, KettleError, quote } from '../../../core/errors';
import { nameSuffix, outputNameOptions } from '../../shared/output-name';
import { requireFolder } from '../../../core/files/transfer';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { defineGuard } from '../../../core/guards';
import { flag, integer, secret, type Values } from '../../../core/model/options';
import type { WorkbookEditor } from '../../../formats/spreadsheet/editor';
import { damaged, kindOf } from '../../../formats/spreadsheet/file-kind';

const { name, extension, addCopy, addDate, addTime, ownStamp, stampMask } = outputNameOptions;

/** Below `<file>`. */
export const workbookFileOptions = {
  ...{ name, extension, addCopy, addDate, addTime, ownStamp, stampMask },
  splitEvery: integer('splitevery', 0, { repository: 'file_split' }),
  onlyIfRows: flag('do_not_open_newfile_init'),
  autoSize: flag('autosizecolums'),
  protect: flag('protect_sheet'),
  password: secret('password'),
};

export function outputFile(
  options: Values<typeof workbookFileOptions>,
  step: Step,
  part: number,
): VirtualFile {
  if (!options.name) {
    throw new KettleError('no file name is given');
  }
  const suffix = nameSuffix(options, step) + (options.splitEvery > 0 ? `_${part}` : '');
  return step.outputFile(`${options.name}${suffix}${options.extension && `.${options.extension}`}`);
}

export function checkSheetName(sheet: string): void {
  if (sheet.length > 31) {
    throw new KettleError(
      `the sheet name ${quote(sheet)} has more than the 31 characters that Excel allows`,
    );
  }
  if (/^$|[*:/\\?[\]]|^'|'$/.test(sheet)) {
    throw new KettleError(
      `${quote(sheet)} cannot name a sheet: it must not be empty, have any of * : ` +
        `/ \\ ? [ ], or start or end with '`,
    );
  }
}

const replacedChanges = defineGuard<{ file: VirtualFile }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ file }) =>
    `${file} was changed while this step added to it, and those changes would be replaced; ` +
    'let the steps that write it run one after another',
});

const SIZES = { xls: { rows: 65_536, columns: 256 }, xlsx: { rows: 1_048_576, columns: 16_384 } };

type Opener<E> = (source: VirtualFile | undefined) => Promise<E>;

/** Steps that save at once all find the file unchanged, so the run counts for them. */
function savesOf(file: VirtualFile, step: Step): { count: number } {
  return step.run.shared(`saves of ${file.uri}`, () => ({ count: 0 }));
}

const stateOf = async (file: VirtualFile): Promise<string> => JSON.stringify(await file.stat());

/** A workbook on its way to a file, which stays as it is until `save`. */
export class OutputWorkbook<E extends WorkbookEditor = WorkbookEditor> {
  private constructor(
    readonly file: VirtualFile,
    readonly editor: E,
    private readonly step: Step,
    /** What the file was like when it was read, if it is being added to. */
    private readonly read: { readonly state: string; readonly saves: number } | undefined,
  ) {}

  /** `source` is a template, or the file itself, or nothing. */
  static async open<E extends WorkbookEditor>(
    file: VirtualFile,
    source: VirtualFile | undefined,
    step: Step,
    { createFolder, adds }: { readonly createFolder: boolean; readonly adds: boolean },
    open: Opener<E>,
  ): Promise<OutputWorkbook<E>> {
    await requireFolder(file.parent(), createFolder);
    const read = adds
      ? { saves: savesOf(file, step).count, state: await stateOf(file) }
      : undefined;
    try {
      return new OutputWorkbook(file, await open(source), step, read);
    } catch (error) {
      throw damaged(source ?? file, error);
    }
  }

  /** Throws unless the format has such a row and so many columns. */
  checkRoom(row: number, columns: number): void {
    const { format } = this.editor;
    const most = SIZES[format];
    if (row < most.rows && columns <= most.columns) {
      return;
    }
    const [what, remedy] =
      row < most.rows
        ? [`${count(most.columns)} columns`, 'write fewer fields']
        : [`${count(most.rows)} rows`, 'set "split every"'];
    const other = format === 'xls' ? ', or write xlsx with the Excel writer' : '';
    throw new KettleError(
      `${this.file}: an ${format} sheet holds ${what} at most; ${remedy}${other}`,
    );
  }

  async save(addToResult: boolean): Promise<void> {
    const { file, step, read } = this;
    const saves = savesOf(file, step);
    const state = read && (await stateOf(file));
    const seen = saves.count++;
    if (read && (state !== read.state || seen !== read.saves)) {
      replacedChanges.trip({ file });
    }
    await this.editor.save(file, step.signal);
    this.editor.close();
    if (addToResult) {
      step.addResultFile(file, { comment: 'This file was created with an Excel output step' });
    }
  }
}

/**
 * Opens a workbook by its content, and makes a new one by the name of the file that it is to be.
 */
export function anyFormat(file: VirtualFile): Opener<WorkbookEditor> {
  return async (source) => {
    const isXlsx = source
      ? (await kindOf(source)) === 'zip'
      : file.extension.toLowerCase() === 'xlsx';
    const Editor = isXlsx
      ? (await import('../../../formats/spreadsheet/xlsx/workbook-editor')).XlsxEditor
      : (await import('../../../formats/spreadsheet/xls/workbook-editor')).XlsEditor;
    return Editor.open(source);
  };
}
