import { type Event, EVENT_ID, parseEvents, SCALAR_STYLE, type ScalarEvent } from 'js-yaml';

/** The events hold positions in the source. */
export interface Parsed {
  readonly source: string;
  readonly events: Event[];
}

const OPTIONS = { maxDepth: 1000 };
const BEFORE_BRACKET = /(?<=[\r\n])(?= *[\]}])/g;
const SPACE_BEFORE_BRACKET = /(?<=^|[\r\n]) (?= *[\]}])/g;

const isBlockText = (event: Event): event is ScalarEvent =>
  event.type === EVENT_ID.SCALAR &&
  (event.style === SCALAR_STYLE.LITERAL_BLOCK || event.style === SCALAR_STYLE.FOLDED_BLOCK);

/** Indents the lines that start with a closing bracket. Only in a block of text would that show. */
function withBracketsIndented(source: string): string {
  const indented = source.replace(BEFORE_BRACKET, ' ');
  let result = '';
  let done = 0;
  for (const { valueStart, valueEnd } of parseEvents(indented, OPTIONS).filter(isBlockText)) {
    result += indented.slice(done, valueStart);
    result += indented.slice(valueStart, valueEnd).replace(SPACE_BEFORE_BRACKET, '');
    done = valueEnd;
  }
  return result + indented.slice(done);
}

export function parseYaml(source: string): Parsed {
  try {
    return { source, events: parseEvents(source, OPTIONS) };
  } catch {
    // Kettle lets a closing bracket stand right below its key, as in JSON; the standard does not.
    const mended = withBracketsIndented(source);
    return { source: mended, events: parseEvents(mended, OPTIONS) };
  }
}
