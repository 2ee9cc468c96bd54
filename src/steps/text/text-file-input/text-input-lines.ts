import type { Step } from '../../../core/engine/step';
import { isForgivable } from '../../../core/errors';
import type { ErrorFiles } from '../../shared/error-files';
import type { VirtualFile } from '../../../core/files/virtual-file';
import type { Row, Value } from '../../../core/values/value';
import { charset } from '../../../core/values/charset';
import type { Cells, ParsedCells } from '../../../formats/text/cells';
import { inFieldOrder, orderByAllNames } from '../../../formats/text/header-order';
import { skipsBlankLine } from '../../../formats/text/misfits';
import { lineFilter } from './line-filter';
import type { OpenText, TextRecord } from '../../../formats/text/open-text';
import { PageLayout } from './page-layout';
import type { RecordHandler } from '../../../formats/text/record-reader';
import type { TextInputOptions } from './text-input-options';

/** What lasts from file to file. */
export interface TextInputState {
  readonly options: TextInputOptions;
  readonly step: Step;
  readonly cells: Cells;
  readonly errorFiles: ErrorFiles;
  /** The last value of each field that repeats. */
  readonly repeated: Value[];
  rows: number;
}

export interface TextInputFile {
  readonly file: VirtualFile;
  /** The values that stand before and after each row's own. */
  readonly before: Row;
  readonly after: Row;
  readonly replayed: ReadonlySet<number> | undefined;
}

/** Makes the rows of Text file input from the records of one file. */
export class TextInputLines implements RecordHandler {
  readonly hasFooter: boolean;
  isDone = false;
  cells: Cells | undefined;
  /** The field of each column, if the header has them in another order. */
  private order: readonly number[] | undefined;
  private readonly addsNothing: boolean;
  private readonly filter;
  private readonly pages: PageLayout;
  private readonly repeats: number[];
  private fileName: string | undefined;
  private documentHeader: number;
  /** Lines that passed the filters, which is how line files number them. */
  private kept = 0;
  private dataLines = 0;
  private ready: ((TextRecord & { readonly number: number }) | undefined)[] = [];

  constructor(
    private readonly state: TextInputState,
    private readonly input: TextInputFile,
  ) {
    const { options } = state;
    const { paged, header, headerLines, footer, footerLines, wrapped, wraps, onlyFilter } = options;
    this.filter = lineFilter(onlyFilter.used ? [onlyFilter] : options.filters);
    this.documentHeader = paged ? options.documentHeaderLines : 0;
    this.repeats = options.fields.flatMap(({ repeat }, at) => (repeat ? [at] : []));
    const shape = {
      header: header ? Math.max(headerLines, 1) : 0,
      footer: footer ? footerLines : 0,
      wraps: wrapped ? wraps : 0,
      perPage: paged ? options.linesPerPage : 0,
    };
    const lag = paged ? 0 : shape.footer;
    this.pages = new PageLayout(shape, (data) =>
      this.ready.push(
        data && { text: data.text, line: data.line, number: this.kept - 1 - lag - shape.wraps },
      ),
    );
    const addsErrors =
      options.ignoreErrors &&
      options.errorCountField + options.errorFieldsField + options.errorTextField !== '';
    const adds =
      input.before.length + input.after.length + this.repeats.length > 0 ||
      options.addFileName ||
      options.addRowNumber;
    this.addsNothing = !adds && !addsErrors;
    this.hasFooter = shape.footer + shape.wraps + shape.perPage > 0;
  }

  get isStateless(): boolean {
    return this.addsNothing && !this.order;
  }

  get regularLines(): number {
    const { options, step } = this.state;
    if (this.filter || this.input.replayed || !this.pages.isPlain) {
      return 0;
    }
    return options.limit > 0 ? Math.max(1, options.limit - step.counters.input) : Infinity;
  }

  quick(count: number, batch?: Row[]): void {
    this.state.step.counters.input += count;
    this.kept += count;
    if (this.isStateless) {
      this.dataLines += count;
    } else if (batch) {
      for (let at = batch.length - count; at < batch.length; at++) {
        batch[at] = this.complete({ row: batch[at], faults: [] }, ++this.dataLines);
      }
    }
    this.checkLimit();
  }

  record(record: TextRecord, batch: Row[], file: OpenText): void {
    if (this.documentHeader > 0) {
      return void this.documentHeader--;
    }
    const { skipEmpty, kind } = this.state.options;
    // Where lines are counted into pages or records, one of spaces has its place.
    const isSpaces = !this.hasFooter && !this.pages.inHeader && file.isSpaces(record.text);
    if (skipEmpty && (record.text === '' || (isSpaces && skipsBlankLine.applies()))) {
      return;
    }
    if (this.pages.inHeader && this.dataLines === 0 && kind === 'CSV' && !this.order) {
      this.order = orderByAllNames(file.split(record), this.state.cells.names);
      this.cells = this.order && this.state.cells.reordered(this.order);
    }
    const verdict =
      this.pages.inHeader && this.dataLines === 0 ? 'keep' : (this.filter?.(record.text) ?? 'keep');
    this.isDone = verdict === 'stop';
    if (verdict !== 'keep') {
      return;
    }
    this.kept++;
    this.pages.add(record);
    this.convertReady(batch, file);
  }

  end(batch: Row[], file: OpenText): void {
    this.pages.end();
    this.convertReady(batch, file);
  }

  private checkLimit(): void {
    const { options, step } = this.state;
    this.isDone ||= options.limit > 0 && step.counters.input >= options.limit;
  }

  private convertReady(batch: Row[], file: OpenText): void {
    const { options, step, cells, errorFiles } = this.state;
    const { ready } = this;
    this.ready = [];
    for (const record of ready) {
      step.counters.input++;
      if (!record || this.input.replayed?.has(record.number) === false) {
        continue;
      }
      this.dataLines++;
      const texts = options.kind === 'Fixed' ? this.cut(record.text) : file.split(record);
      const parsed = file.parse(record, texts, this.cells ?? cells);
      for (const { error } of parsed.faults) {
        if (!options.ignoreErrors || !isForgivable(error)) {
          throw error;
        }
        step.log.detailed(error.message);
        errorFiles.noteBadLine(this.input.file, record.number);
      }
      if (parsed.faults.length > 0 && options.skipBadLines) {
        continue;
      }
      batch.push(this.complete(parsed, this.dataLines));
      this.checkLimit();
    }
  }

  private cut(line: string): string[] {
    const { fields, widthUnit, encoding } = this.state.options;
    if (widthUnit === 'Characters' || !encoding) {
      return fields.map(({ position, length }) => line.slice(position, position + length));
    }
    const { encode, decode } = charset(encoding);
    const bytes = encode(line);
    return fields.map(({ position, length }) =>
      decode(bytes.subarray(position, position + length)),
    );
  }

  private complete({ row: read, faults }: ParsedCells, numberInFile: number): Row {
    const { options, repeated } = this.state;
    const row = this.order ? inFieldOrder(read, this.order, options.fields.length) : read;
    const { file, before, after } = this.input;
    for (const at of this.repeats) {
      row[at] ??= repeated[at] ?? null;
      repeated[at] = row[at];
    }
    if (options.ignoreErrors) {
      if (options.errorCountField) {
        row.push(faults.length);
      }
      if (options.errorFieldsField) {
        row.push(faults.map(({ column }) => column.name).join('\t'));
      }
      if (options.errorTextField) {
        row.push(faults.map(({ error }) => error.message).join('\n'));
      }
    }
    if (options.addFileName) {
      row.push((this.fileName ??= String(file)));
    }
    // Kettle numbers by its count of written rows, which grows by one for each hop that gets a
    // copy.
    if (options.addRowNumber) {
      row.push(
        options.numberByFile ? numberInFile : this.state.rows++ * this.state.step.fanOut + 1,
      );
    }
    for (const value of after) {
      row.push(value);
    }
    return before.length > 0 ? [...before, ...row] : row;
  }
}
