/**
 * Reads and changes the XML of a workbook as text, so that all that is not touched stays as it is.
 */
import path from 'node:path';
import { unescapeXml, xmlReference } from '../../../core/xml-entities';

export const MAIN = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';
export const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
export const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

const SPECIAL = /[&<>"\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[\da-fA-F]{4}_)/g;
const ATTRIBUTES = String.raw`(?:\s+[^\s=/>]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*`;
const START_TAG = new RegExp(`^<[^\\s/>]+${ATTRIBUTES}`);

/** Characters that XML cannot hold become `_x0001_`, as in Excel. */
export function escaped(text: string): string {
  return text.replace(SPECIAL, (sign) =>
    /[&<>"\r]/.test(sign)
      ? xmlReference(sign)
      : `_x${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}

export function withoutCodes(text: string): string {
  return text.includes('_x')
    ? text.replace(/_x([\da-f]{4})_/gi, (_, code: string) =>
        String.fromCharCode(parseInt(code, 16)),
      )
    : text;
}

export function unescaped(text: string): string {
  return withoutCodes(unescapeXml(text));
}

/** Matches whole elements of a kind that does not nest. `name` may be a regular expression. */
export function elementPattern(name: string, flags = 'g'): RegExp {
  return new RegExp(`<(${name})${ATTRIBUTES}(?:/>|>[^]*?</\\1\\s*>)`, flags);
}

export function elements(xml: string, name: string): string[] {
  return xml.match(elementPattern(name)) ?? [];
}

export function startTag(element: string): string {
  return START_TAG.exec(element)?.[0] ?? '';
}

export function inner(element = ''): string {
  const start = startTag(element).length;
  return element[start] === '>' ? element.slice(start + 1, element.lastIndexOf('<')) : '';
}

const patterns = new Map<string, RegExp>();

function attributePattern(name: string): RegExp {
  const pattern = patterns.get(name) ?? new RegExp(`\\s${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)')`);
  patterns.set(name, pattern);
  return pattern;
}

export function attribute(element: string | undefined, name: string): string | undefined {
  const found = attributePattern(name).exec(startTag(element ?? ''));
  return found ? unescaped(found[1] ?? found[2]) : undefined;
}

/** An undefined value removes the attribute. */
export function withAttributes(
  element: string,
  values: Readonly<Record<string, string | number | undefined>>,
): string {
  let tag = startTag(element);
  const rest = element.slice(tag.length);
  for (const [name, value] of Object.entries(values)) {
    const pattern = attributePattern(name);
    const text = value === undefined ? '' : ` ${name}="${escaped(String(value))}"`;
    tag = pattern.test(tag) ? tag.replace(pattern, () => text) : tag + text;
  }
  return tag + rest;
}

export function withInner(element: string, content: string): string {
  const tag = startTag(element);
  return `${tag}>${content}</${/[^<\s]+/.exec(tag)?.[0]}>`;
}

/**
 * Changes an element, which is first put in before the first of those that must follow it, or else
 * at the end.
 */
export function changed(
  xml: string,
  name: string,
  followers: string,
  change: (element: string) => string,
): string {
  const pattern = elementPattern(name, '');
  if (pattern.test(xml)) {
    return xml.replace(pattern, change);
  }
  const next = followers ? xml.search(new RegExp(`<(${followers})[\\s/>]`)) : -1;
  const at = next < 0 ? xml.lastIndexOf('</') : next;
  return xml.slice(0, at) + change(`<${name}/>`) + xml.slice(at);
}

/**
 * Some libraries write `<x:row>`. This finds that prefix in the start of a part, and gives what
 * removes it.
 */
export function prefixRemover(start: string): (xml: string) => string {
  const prefix = /<([\w.-]+):(?:worksheet|workbook|styleSheet|comments|Relationships|Types)\b/.exec(
    start,
  )?.[1];
  if (!prefix) {
    return (xml) => xml;
  }
  const tags = new RegExp(`(</?)${prefix}:`, 'g');
  return (xml) =>
    xml
      .replace(tags, '$1')
      .replace(` xmlns:${prefix}=`, (old) =>
        start.includes(` xmlns="${MAIN}"`) ? old : ' xmlns=',
      );
}

export interface Relation {
  readonly id: string;
  /** The last word of its type, such as `worksheet`. */
  readonly kind: string;
  /** The name of the part; undefined for an address outside the package. */
  readonly part: string | undefined;
  readonly element: string;
}

export function relationsPart(part: string): string {
  return path.posix.join(path.posix.dirname(part), '_rels', `${path.posix.basename(part)}.rels`);
}

/**
 * The relations of a part, from the text of its `relationsPart`. The package itself is the part
 * without a name.
 */
export function relationsIn(xml: string, part: string): Relation[] {
  return elements(xml, 'Relationship').map((element) => ({
    id: attribute(element, 'Id') ?? '',
    kind: path.posix.basename(attribute(element, 'Type') ?? ''),
    part:
      attribute(element, 'TargetMode') === 'External'
        ? undefined
        : path.posix
            .resolve('/', path.posix.dirname(part), attribute(element, 'Target') ?? '')
            .slice(1),
    element,
  }));
}

export const RELATION_ID = String.raw`\w+:id`;

export function uses1904(workbookXml: string): boolean {
  return /^(1|true)$/.test(attribute(elements(workbookXml, 'workbookPr')[0], 'date1904') ?? '');
}
