/** How the Excel writer makes the cells of one field. */
import type { Step } from '../../../core/engine/step';
import { type Layout, reader, type Row } from '../../../core/values';
import { contentReader, type ContentReader, shownWidth, textContent } from '../shared/cell-content';
import {
  Formula,
  type NewCell,
  type SheetEditor,
  type WorkbookEditor,
} from '../../../formats/spreadsheet/editor';
import { placeOf } from '../../../formats/spreadsheet/references';
import type { ExcelWriterOptions, WriterField } from './writer-options';

type TextReader = (row: Row) => string | null;

/** A field with what is known of it before any workbook is open. */
export interface ColumnPlan extends WriterField {
  content(is1904: boolean): ContentReader;
  readonly link?: TextReader;
  readonly comment?: TextReader;
  readonly author?: TextReader;
}

export function planColumns(
  { fields }: ExcelWriterOptions,
  input: Layout,
  step: Step,
): ColumnPlan[] {
  if (fields.length === 0) {
    return input.fields.map((field) => ({
      name: field.name,
      content: (is1904) => contentReader(field, step, is1904, 'writer'),
    }));
  }
  const optional = (name: string): TextReader | undefined =>
    name ? reader(input.require(name), 'String') : undefined;
  return fields.map((options) => {
    const field = input.require(options.name);
    const text = textContent(field);
    const formula: ContentReader = (row) => {
      const formula = text(row)?.replace(/^\s*=/, '');
      return formula ? new Formula(formula) : null;
    };
    return {
      ...options,
      content: (is1904) =>
        options.isFormula ? formula : contentReader(field, step, is1904, 'writer'),
      link: optional(options.linkField),
      comment: optional(options.commentField),
      author: optional(options.authorField),
    };
  });
}

export interface ColumnSite {
  readonly options: ExcelWriterOptions;
  readonly editor: WorkbookEditor;
  readonly sheet: SheetEditor;
  readonly column: number;
}

type StyleSource = () => number | undefined;

/**
 * The style of a cell that is named as a model. It is looked up late, since rows may be pushed down
 * before.
 */
async function styleSource(
  reference: string | undefined,
  { editor, sheet }: ColumnSite,
): Promise<StyleSource> {
  if (!reference) {
    return () => undefined;
  }
  const { sheet: name, row, column } = placeOf(reference);
  const isThere = editor.sheetNames.some((other) => other.toLowerCase() === name?.toLowerCase());
  const owner = name ? isThere && (await editor.sheet(name)) : sheet;
  return () => (owner ? owner.styleAt(row, column) : undefined);
}

export class ColumnWriter {
  /** In characters. */
  width = 0;
  private readonly read: ContentReader;
  private style: number | undefined;
  private linkStyle: number | undefined;

  private constructor(
    private readonly plan: ColumnPlan,
    private readonly site: ColumnSite,
    private readonly titleModel: StyleSource,
    private readonly model: StyleSource,
  ) {
    this.read = plan.content(site.editor.is1904);
  }

  static async open(plan: ColumnPlan, site: ColumnSite): Promise<ColumnWriter> {
    return new ColumnWriter(
      plan,
      site,
      await styleSource(plan.titleStyleCell, site),
      await styleSource(plan.styleCell, site),
    );
  }

  title(at: number): NewCell {
    const { options, sheet, column } = this.site;
    const content = this.plan.title || this.plan.name;
    const old = sheet.styleAt(at, column);
    this.width = Math.max(this.width, shownWidth(content));
    return {
      content,
      style:
        (options.keepStyles ? old : undefined) ??
        this.titleModel() ??
        old ??
        sheet.plainStyle(column),
    };
  }

  cell(row: Row, at: number): NewCell {
    const { plan } = this;
    const { options, editor, sheet, column } = this.site;
    const content = this.read(row) ?? (options.file.keepNulls ? null : '');
    const old = sheet.styleAt(at, column);
    // Without a list of fields Kettle leaves each cell its own style; with one, the first row's
    // style goes down the column.
    const keeps = old !== undefined && (options.keepStyles || options.fields.length === 0);
    let style = keeps ? old : this.style;
    if (style === undefined) {
      style = this.firstStyle(old);
      this.style = style;
    }
    if (options.file.autoSize) {
      this.width = Math.max(this.width, shownWidth(content, plan.format));
    }
    if (!plan.link && !plan.comment) {
      return { content, style };
    }
    const link = plan.link?.(row) || undefined;
    const text = plan.comment?.(row);
    const comment = text
      ? { text, author: plan.author ? (plan.author(row) ?? '') : 'Kettle PDI' }
      : undefined;
    if (link && !keeps) {
      this.linkStyle ??= editor.restyle(style, { isLink: true });
      style = this.linkStyle;
    }
    return { content, style, link, comment };
  }

  private firstStyle(old: number | undefined): number {
    const { editor, sheet, column } = this.site;
    const { format } = this.plan;
    const base = this.model() ?? old ?? sheet.plainStyle(column);
    return format && !format.startsWith('Image') ? editor.restyle(base, { format }) : base;
  }
}
