/** Reads an OpenDocument spreadsheet. SheetJS changes its texts, and some of its dates and times. */
import { KettleError } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { DAY, dayNumberOf } from '../../core/values/calendar';
import { wholeText } from '../../core/values/decode';
import type { Member } from '../archives/archive';
import { xmlText } from '../xml/read-file';
import { type Attributes, localName, type XmlHandler, XmlReader } from '../xml/reader';
import { serialOf } from './dates';
import { MOST_ROWS } from './references';
import {
  type Cell,
  DateCell,
  ErrorCell,
  type SheetRow,
  UNCALCULATED,
  type Workbook,
} from './workbook';

const MOST_COLUMNS = 16_384;
const MOST_SPACES = 32_767;
const DATE = /^(-?\d+)-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):([\d.]+))?/;
const DURATION = /^(-)?P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/;
const WHITE_SPACE: Readonly<Record<string, string | undefined>> = {
  s: ' ',
  tab: '\t',
  'line-break': '\n',
};

/** By their names without prefixes. */
type Facts = Readonly<Record<string, string | undefined>>;

function factsOf(attributes: Attributes): Facts {
  const facts: Record<string, string> = {};
  for (const name in attributes) {
    // LibreOffice states the type twice, and only its own knows of errors.
    if (name !== 'calcext:value-type' || attributes[name] === 'error') {
      facts[localName(name)] = attributes[name];
    }
  }
  return facts;
}

const millisIn = (...[hours = '0', minutes = '0', seconds = '0']: (string | undefined)[]): number =>
  Math.round(((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000);

/** The time that is written counts, whatever zone follows it. */
function dateCell(text = ''): Cell {
  const [, year, month, day, ...time] = DATE.exec(text) ?? [];
  const wallClock = dayNumberOf(Number(year), Number(month), Number(day)) * DAY + millisIn(...time);
  return year ? new DateCell(serialOf(wallClock), false, true) : text;
}

function timeCell(text = ''): Cell {
  const [found, minus, days = '0', ...time] = DURATION.exec(text) ?? [];
  return found
    ? new DateCell((minus ? -1 : 1) * (Number(days) + millisIn(...time) / DAY), false)
    : text;
}

function cellOf(facts: Facts, text: string | undefined): Cell {
  switch (facts['value-type']) {
    case 'float':
    case 'percentage':
    case 'currency':
      return facts.value && !Number.isNaN(Number(facts.value)) ? Number(facts.value) : text;
    case 'boolean':
      return /^(true|1)$/i.test(facts['boolean-value'] ?? '');
    case 'date':
      return dateCell(facts['date-value']);
    case 'time':
      return timeCell(facts['time-value']);
    case 'error':
      return new ErrorCell(text ?? 'value');
    case 'string':
      return facts['string-value'] || (text ?? '');
    default:
      return text ?? (facts.formula ? UNCALCULATED : undefined);
  }
}

interface RepeatedRow extends SheetRow {
  readonly times: number;
}

class Content implements XmlHandler {
  readonly sheets = new Map<string, RepeatedRow[]>();
  private rows: RepeatedRow[] = [];
  private row = 0;
  private times = 1;
  private cells: Cell[] = [];
  private column = 0;
  /** Those of the cell that is open. */
  private facts: Facts | undefined;
  private paragraphs: string[] = [];
  private isInParagraph = false;
  /** How deep within a comment, a drawing or a link to another file, whose texts are no values. */
  private skipped = 0;

  open(tag: string, attributes: Attributes): void {
    const name = localName(tag);
    const isContent = this.isInParagraph || !this.facts || name === 'p' || name === 'h';
    if (
      this.skipped > 0 ||
      !isContent ||
      /^(annotation|shapes|dde-links|tracked-changes|frame)$/.test(name)
    ) {
      this.skipped++;
    } else if (this.isInParagraph) {
      const times = Math.min(Number(factsOf(attributes).c ?? 1), MOST_SPACES);
      this.text(WHITE_SPACE[name]?.repeat(times) ?? '');
    } else if (this.facts) {
      this.isInParagraph = true;
      this.paragraphs.push('');
    } else if (name === 'table-cell' || name === 'covered-table-cell') {
      this.facts = factsOf(attributes);
      this.paragraphs = [];
    } else if (name === 'table-row') {
      this.times = Number(factsOf(attributes)['number-rows-repeated'] ?? 1);
      this.cells = [];
      this.column = 0;
    } else if (name === 'table') {
      this.rows = [];
      this.row = 0;
      this.sheets.set(factsOf(attributes).name ?? '', this.rows);
    }
  }

  text(text: string): void {
    if (this.isInParagraph && this.skipped === 0) {
      this.paragraphs[this.paragraphs.length - 1] += text;
    }
  }

  close(tag: string): void {
    const name = localName(tag);
    if (this.skipped > 0) {
      this.skipped--;
    } else if (this.isInParagraph) {
      this.isInParagraph = name !== 'p' && name !== 'h';
    } else if (this.facts) {
      this.addCell(this.facts);
      this.facts = undefined;
    } else if (name === 'table-row') {
      if (this.cells.length > 0) {
        this.rows.push({
          index: this.row,
          cells: this.cells,
          times: Math.min(this.times, 16 * MOST_ROWS),
        });
      }
      this.row += this.times;
    }
  }

  private addCell(facts: Facts): void {
    const cell = cellOf(facts, this.paragraphs.length > 0 ? this.paragraphs.join('\n') : undefined);
    const end = this.column + Number(facts['number-columns-repeated'] ?? 1);
    for (let at = this.column; cell !== undefined && at < Math.min(end, MOST_COLUMNS); at++) {
      this.cells[at] = cell;
    }
    this.column = end;
  }
}

export async function readOds(file: VirtualFile, members: readonly Member[]): Promise<Workbook> {
  const partNamed = (wanted: string): AsyncIterable<string> =>
    xmlText(members.find(({ name }) => name === wanted)?.read() ?? []);
  const manifest = await wholeText(partNamed('META-INF/manifest.xml'));
  if (manifest.includes('encryption-data')) {
    throw new KettleError(`${file} is encrypted; save it without a password, or as xlsx`);
  }
  const content = new Content();
  const parser = new XmlReader(content);
  for await (const piece of partNamed('content.xml')) {
    parser.write(piece);
  }
  parser.end();
  return {
    sheetNames: [...content.sheets.keys()],
    async *rows(name) {
      const rows: SheetRow[] = [];
      for (const { index, cells, times } of content.sheets.get(name) ?? []) {
        for (let n = 0; n < times; n++) {
          if (rows.push({ index: index + n, cells }) === 1000) {
            yield rows.splice(0);
          }
        }
      }
      yield rows;
    },
    close: () => undefined,
  };
}
