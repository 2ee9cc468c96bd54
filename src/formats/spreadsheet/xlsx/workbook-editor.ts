/**
 * Changes an xlsx file by patching its XML, so that styles, charts and all else that is not touched
 * stay.
 */
import type { VirtualFile } from '../../../core/files/virtual-file';
import { equalsIgnoringCase } from '../../../core/values';
import type { Calculate, StyleChange, WorkbookEditor } from '../editor';
import { renameCopiedTables } from './copied-tables';
import {
  attribute,
  changed,
  DECLARATION,
  elements,
  MAIN,
  RELATION_ID,
  RELATIONS,
  uses1904,
  withAttributes,
  withInner,
} from './markup';
import { Package, spreadsheetType } from './package';
import { saveResults } from './results';
import { XlsxSheet } from './sheet-editor';
import { moved } from './sheet-parts';
import { PLAIN_STYLES, Styles } from './styles';

const EMPTY_SHEET = `${DECLARATION}<worksheet xmlns="${MAIN}"><dimension ref="A1"/><sheetViews><sheetView workbookViewId="0"/></sheetViews><sheetFormatPr defaultRowHeight="15"/><sheetData/></worksheet>`;
const EMPTY_WORKBOOK = `${DECLARATION}<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><bookViews><workbookView/></bookViews><sheets/></workbook>`;
const AFTER_CALCULATION =
  'oleSize|customWorkbookViews|pivotCaches|smartTagPr|smartTagTypes|webPublishing|fileRecoveryPr|webPublishObjects|extLst';
/** A sheet says within its first bytes whether its tab is selected. */
const SHEET_VIEW = /<(?:\w+:)?sheetView\s[^>]*>/;

export class XlsxEditor implements WorkbookEditor {
  readonly format = 'xlsx';
  readonly is1904: boolean;
  private readonly main: string;
  private xml: string;
  private readonly sheets: string[];
  private readonly stylesPart: string;
  private readonly styles: Styles;
  private readonly opened = new Map<number, XlsxSheet>();
  private active: number;
  private recalculation: { readonly calculate?: Calculate } | undefined;

  private constructor(private readonly parts: Package) {
    this.main = parts.related('', 'officeDocument') ?? '';
    this.xml = parts.text(this.main);
    if (!this.xml.includes('<workbook')) {
      throw new Error('it is a zip archive of other files');
    }
    this.is1904 = uses1904(this.xml);
    this.sheets = elements(this.xml, 'sheet');
    this.active = Number(attribute(elements(this.xml, 'workbookView')[0], 'activeTab') ?? 0);
    const styles = parts.related(this.main, 'styles');
    this.stylesPart = styles ?? parts.create('xl/styles.xml', spreadsheetType('styles'));
    if (!styles) {
      parts.relate(this.main, 'styles', [this.stylesPart]);
    }
    this.styles = new Styles(parts.text(this.stylesPart) || PLAIN_STYLES);
  }

  /** Without a file, a workbook that has no sheet yet. */
  static async open(file: VirtualFile | undefined): Promise<XlsxEditor> {
    const parts = new Package();
    try {
      if (file) {
        await parts.load(file);
      } else {
        parts.relate('', 'officeDocument', [
          parts.create('xl/workbook.xml', spreadsheetType('sheet.main')),
        ]);
        parts.setText('xl/workbook.xml', EMPTY_WORKBOOK);
      }
      return new XlsxEditor(parts);
    } catch (error) {
      parts.close();
      throw error;
    }
  }

  get sheetNames(): string[] {
    return this.sheets.map((sheet) => attribute(sheet, 'name') ?? '');
  }

  async addSheet(name: string, copyOf?: string): Promise<void> {
    const { parts, sheets } = this;
    const part = parts.create('xl/worksheets/sheet1.xml', spreadsheetType('worksheet'));
    if (copyOf === undefined) {
      parts.setText(part, EMPTY_SHEET);
    } else {
      parts.copy(this.partOf(this.indexOf(copyOf)), part);
    }
    const [id] = parts.relate(this.main, 'worksheet', [part]);
    const at = this.indexOf(name) < 0 ? sheets.length : this.indexOf(name);
    const oldId = attribute(sheets[at], RELATION_ID);
    parts.setRelations(
      this.main,
      parts
        .relations(this.main)
        .flatMap((relation) => (relation.id === oldId ? [] : relation.element)),
    );
    const sheetId =
      attribute(sheets[at], 'sheetId') ??
      Math.max(0, ...sheets.map((sheet) => Number(attribute(sheet, 'sheetId')))) + 1;
    sheets[at] = withAttributes('<sheet/>', { name, sheetId, 'xmlns:r': RELATIONS, 'r:id': id });
    renameCopiedTables(
      parts,
      part,
      sheets.map((_, each) => this.partOf(each)),
      this.xml,
    );
  }

  hide(name: string): void {
    const at = this.indexOf(name);
    this.sheets[at] = withAttributes(this.sheets[at], { state: 'hidden' });
    if (at === this.active) {
      this.active = this.sheets.findIndex(
        (sheet) => !/hidden/i.test(attribute(sheet, 'state') ?? ''),
      );
    }
  }

  activate(name: string): void {
    this.active = this.indexOf(name);
  }

  sheet(name: string): Promise<XlsxSheet> {
    return this.sheetAt(this.indexOf(name));
  }

  restyle(style: number, change: StyleChange): number {
    return this.styles.restyle(style, change);
  }

  recalculate(calculate?: Calculate): void {
    this.recalculation = { calculate };
  }

  async save(file: VirtualFile, signal: AbortSignal): Promise<void> {
    const { parts, main } = this;
    const [pushed, { gap } = { gap: undefined }] =
      [...this.opened].find(([, sheet]) => sheet.gap) ?? [];
    const move = gap && { gap, sheetName: this.sheetNames[pushed ?? 0], isLocal: false };
    const worksheets = new Set(
      parts.relations(main).flatMap(({ kind, part }) => (kind === 'worksheet' ? part : [])),
    );
    for (const at of this.sheets.keys()) {
      if (worksheets.has(this.partOf(at)) && (move || this.recalculation)) {
        await this.sheetAt(at);
      }
      this.opened.get(at)?.finish(move && { ...move, isLocal: at === pushed });
      this.select(this.partOf(at), at === this.active);
    }
    let xml = changed(move ? moved(this.xml, move) : this.xml, 'sheets', '', (list) =>
      withInner(list, this.sheets.join('')),
    );
    await this.saveResults(xml);
    xml = changed(xml, 'bookViews', 'sheets', (list) =>
      list.includes('<workbookView') ? list : withInner(list, '<workbookView/>'),
    );
    xml = changed(xml, 'workbookView', '', (view) =>
      withAttributes(view, { activeTab: this.active }),
    );
    parts.setText(
      main,
      changed(xml, 'calcPr', AFTER_CALCULATION, (element) =>
        withAttributes(element, { fullCalcOnLoad: 1 }),
      ),
    );
    // Excel makes this list of the formula cells anew, but takes a wrong one for damage.
    parts.unrelate(main, 'calcChain');
    parts.setText(this.stylesPart, String(this.styles));
    await parts.save(file, signal);
  }

  close(): void {
    for (const sheet of this.opened.values()) {
      sheet.close();
    }
    this.parts.close();
  }

  private async saveResults(workbookXml: string): Promise<void> {
    const { parts, recalculation } = this;
    const sheets = [...this.opened].map(([at, sheet]) => ({
      name: this.sheetNames[at],
      part: this.partOf(at),
      hasFormulas: sheet.old.hasFormulas || sheet.hasNewFormulas,
    }));
    if (recalculation && sheets.some(({ hasFormulas }) => hasFormulas)) {
      const strings = parts.related(this.main, 'sharedStrings');
      await saveResults(parts, { sheets, strings, workbookXml }, recalculation.calculate);
    }
  }

  private indexOf(name: string): number {
    return this.sheetNames.findIndex((other) => equalsIgnoringCase(name, other));
  }

  private partOf(at: number): string {
    return (
      this.parts
        .relations(this.main)
        .find(({ id }) => id === attribute(this.sheets[at], RELATION_ID))?.part ?? ''
    );
  }

  private async sheetAt(at: number): Promise<XlsxSheet> {
    let sheet = this.opened.get(at);
    if (sheet) {
      return sheet;
    }
    this.opened.set(at, (sheet = new XlsxSheet(this.parts, this.partOf(at))));
    await sheet.old.load(this.parts.content(this.partOf(at)));
    return sheet;
  }

  /** With two tabs selected, Excel would apply what the user types to both sheets. */
  private select(part: string, isSelected: boolean): void {
    if (!part) {
      return;
    }
    const content = this.parts.content(part);
    const mark = (view: string): string =>
      withAttributes(view, { tabSelected: isSelected ? 1 : undefined });
    this.parts.set(part, function* () {
      let isFirst = true;
      for (const chunk of content()) {
        yield isFirst
          ? Buffer.from(chunk.toString('latin1').replace(SHEET_VIEW, mark), 'latin1')
          : chunk;
        isFirst = false;
      }
    });
  }
}
