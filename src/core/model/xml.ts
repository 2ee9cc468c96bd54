import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { DefinitionError, messageOf } from '../errors';
import { limit, limitExceeded } from '../limits';
import { heapRoom, moreHeap } from '../run/heap';
import { Decoding } from '../values/decode';
import { escapeXml, unescapeXml, XML_ENTITIES } from '../xml-entities';

/**
 * An element of a definition. As in Kettle, tags are found in any letter case. Paths look like
 * `file/name`.
 */
export class XmlNode {
  constructor(
    readonly name: string,
    /** Empty for an element with children. */
    readonly text = '',
    readonly children: readonly XmlNode[] = [],
    readonly attributes: Readonly<Record<string, string>> = {},
  ) {}

  /** The first element at a path; `.` is this one. */
  find(path: string): XmlNode | undefined {
    if (path === '.') {
      return this;
    }
    const slash = path.indexOf('/');
    const name = slash < 0 ? path : path.slice(0, slash);
    const child = this.children.find((candidate) => candidate.is(name));
    return slash < 0 ? child : child?.find(path.slice(slash + 1));
  }

  /** All elements with the path's last tag, below the first element at the path before it. */
  all(path: string): XmlNode[] {
    const slash = path.lastIndexOf('/');
    const name = path.slice(slash + 1);
    return (
      (slash < 0 ? this : this.find(path.slice(0, slash)))?.children.filter((child) =>
        child.is(name),
      ) ?? []
    );
  }

  /** The text at a path, or an empty one. */
  get(path: string): string {
    return this.find(path)?.text ?? '';
  }

  isYes(path: string): boolean {
    return this.get(path).toUpperCase() === 'Y';
  }

  is(name: string): boolean {
    return (
      this.name === name ||
      (this.name.length === name.length && this.name.toLowerCase() === name.toLowerCase())
    );
  }

  /** The element as XML text. */
  toString(indent = ''): string {
    const attributes = Object.entries(this.attributes).map(
      ([name, value]) => ` ${name}="${escapeXml(value)}"`,
    );
    const start = `${indent}<${this.name}${attributes.join('')}`;
    const inner = this.children.map((child) => child.toString(`${indent}  `)).join('');
    if (inner) {
      return `${start}>\n${inner}${indent}</${this.name}>\n`;
    }
    return this.text ? `${start}>${escapeXml(this.text)}</${this.name}>\n` : `${start}/>\n`;
  }
}

/** Only XML's own entities are known, so a definition cannot expand or pull in anything. */
function ownEntity(name: string): string {
  const sign = XML_ENTITIES.get(name);
  if (!sign) {
    throw new Error(`the entity &${name}; is not one of XML's own`);
  }
  return sign;
}

/**
 * fast-xml-parser's ordered form: one key for the tag with its content, and `:@` for the
 * attributes.
 */
interface Parsed {
  readonly [tag: string]: readonly Parsed[] | string | Readonly<Record<string, string>>;
}

function toNode(
  name: string,
  content: readonly Parsed[],
  attributes: Readonly<Record<string, string>> = {},
): XmlNode {
  const children: XmlNode[] = [];
  let text = '';
  for (const item of content) {
    const [tag] = Object.keys(item);
    const inner = item[tag] as readonly Parsed[];
    if (tag === '#text') {
      text += unescapeXml(item[tag] as string, ownEntity);
    } else if (tag === '#cdata') {
      text += (inner[0]?.['#text'] as string | undefined) ?? '';
    } else if (tag[0] !== '?') {
      children.push(toNode(tag, inner, item[':@'] as Record<string, string> | undefined));
    }
  }
  const values = Object.entries(attributes).map(([key, value]): [string, string] => [
    key,
    unescapeXml(value, ownEntity),
  ]);
  return new XmlNode(name, children.length > 0 ? '' : text, children, Object.fromEntries(values));
}

/** The text of a document, in the encoding that it declares. */
export function decodeXml(bytes: Buffer, label: string): string {
  const decoding = new Decoding('xml');
  const text = decoding.whole(bytes);
  const fault = decoding.badByteIn(text);
  if (fault < 0) {
    return text;
  }
  const line = text.slice(0, fault).split('\n').length;
  throw new DefinitionError(
    `${label}, line ${line}: the file is not ${decoding.encodingName}, as it says; ` +
      'save it as UTF-8, or name its encoding, such as windows-1252, in its first line',
  );
}

const SURELY_SMALL = 500_000;
/** What the parser takes at most, measured on a large Data grid. */
const TREE_BYTES_PER_BYTE = 30;

/** The root element of a document. `label` names it in errors. */
export function parseXml(source: Buffer | string, label: string): XmlNode {
  if (source.length > limit('PAN_MAX_DEFINITION_BYTES')) {
    throw limitExceeded('PAN_MAX_DEFINITION_BYTES', `${label} is too large`);
  }
  if (source.length > SURELY_SMALL && source.length * TREE_BYTES_PER_BYTE > heapRoom()) {
    throw limitExceeded(
      'PAN_MAX_HEAP_PERCENT',
      `${label} is too large for the heap; allow more with ${moreHeap()}`,
    );
  }
  const text = (typeof source === 'string' ? source : decodeXml(source, label))
    .replace(/\r\n?/g, '\n')
    .replace(/^(\s+)(<\?xml[^>]*>)/, '$2$1');
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    const { line, col = 1, msg } = verdict.err;
    // The validator puts a file that ends too early on its first line.
    const cutOff = /^(Invalid '\[|Unclosed tag)/.test(msg);
    const lines = text.split('\n');
    const [row, column] = cutOff ? [lines.length, lines[lines.length - 1].length + 1] : [line, col];
    throw new DefinitionError(
      `${label}, line ${row}, column ${column}: broken XML: ${cutOff ? 'the file ends before its tags are closed' : msg}`,
    );
  }
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    cdataPropName: '#cdata',
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    jPath: false,
    maxNestedTags: limit('PAN_MAX_DEFINITION_DEPTH'),
  });
  try {
    return toNode('', parser.parse(text) as Parsed[]).children[0];
  } catch (error) {
    if (/nested tags/i.test(messageOf(error))) {
      throw limitExceeded('PAN_MAX_DEFINITION_DEPTH', `${label} is nested too deeply`);
    }
    throw new DefinitionError(`${label}: broken XML: ${messageOf(error)}`, { cause: error });
  }
}
