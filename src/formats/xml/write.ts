/** XML as the three Java libraries write it that Kettle uses for it. */
import { type Charset, UTF8 } from '../../core/values/charset';
import { hasLetter } from '../../core/values/encode';
import { xmlReference } from '../../core/xml-entities';
import type { Namespaces, TreeNode } from './tree';

export interface XmlStyle {
  readonly text: (text: string) => string;
  readonly attribute: (text: string) => string;
  /** Attributes go by name, after the namespace declarations. */
  readonly sorted?: boolean;
}

const NAME_START =
  ':A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u1fff\\u2070-\\u218f\\u2c00-\\u2fef\\u3001-\\ufffd';
const NAME = new RegExp(`^[${NAME_START}](?:[${NAME_START}.\\d\\xb7-]|[\\u0300-\\u036f])*$`);

export const isXmlName = (name: string): boolean => NAME.test(name);

/** The code of the first character that XML cannot hold in any form, such as `U+0001`. */
export function forbiddenCharacter(text: string): string | undefined {
  const code = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/.exec(text)?.[0].charCodeAt(0);
  return code === undefined ? undefined : `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Escapes the `signs`, and the characters that the encoding lacks. */
export function escaper(signs: RegExp, radix: 10 | 16, charset: Charset): (text: string) => string {
  const pattern = new RegExp(
    charset.id.startsWith('utf') ? signs.source : `${signs.source}|([^\\0-\\x7f])`,
    'gu',
  );
  const escape = (sign: string, foreign: unknown): string => {
    if (typeof foreign === 'string' && hasLetter(charset, sign)) {
      return sign;
    }
    return xmlReference(sign, radix);
  };
  // Most texts have nothing to escape, and a test is far quicker than a replacement.
  const probe = new RegExp(pattern.source, 'u');
  return (text) => (probe.test(text) ? text.replace(pattern, escape) : text);
}

/** Of Add XML and XML join. */
export const transformerStyle = (charset: Charset): XmlStyle => ({
  text: escaper(/[<>&\0-\x08\x0b-\x1f\x7f-\x9f\u{10000}-\u{10ffff}]/u, 10, charset),
  attribute: escaper(/[<>&"\0-\x1f\x7f-\x9f\u{10000}-\u{10ffff}]/u, 10, charset),
  sorted: true,
});

/** Of XML output. */
export const streamStyle = (charset: Charset): XmlStyle => ({
  text: escaper(/[<&\r>](?<![^\]]>)/, 16, charset),
  attribute: escaper(/[<&"\t\n\r]/, 16, charset),
});

/** Of the nodes that Get data from XML gives. */
export const NODE_STYLE: XmlStyle = {
  text: escaper(/[<>&]/, 10, UTF8),
  attribute: escaper(/[<>&"]/, 10, UTF8),
};

export const declaration = (encoding: string): string =>
  `<?xml version="1.0" encoding="${encoding || 'UTF-8'}"?>`;

const rank = ({ name }: TreeNode): string => (/^xmlns(:|$)/.test(name) ? ` ${name}` : name);

function writeElement(element: TreeNode, style: XmlStyle, inScope: Namespaces): string {
  const attributes = element.attributes.toSorted((a, b) => {
    if (style.sorted) {
      return rank(a) < rank(b) ? -1 : 1;
    }
    return Number(rank(b)[0] === ' ') - Number(rank(a)[0] === ' ');
  });
  let start = `<${element.name}`;
  let scope = inScope;
  for (const { name, value } of attributes) {
    if (/^xmlns(:|$)/.test(name)) {
      scope = new Map(scope).set(name.slice(6), value);
    }
  }
  // A node that is cut out of its document brings the namespaces that it uses.
  for (const { prefix, uri } of [element, ...attributes]) {
    if (!uri || prefix === 'xml' || scope.get(prefix) === uri) {
      continue;
    }
    scope = new Map(scope).set(prefix, uri);
    start += ` xmlns${prefix && `:${prefix}`}="${style.attribute(uri)}"`;
  }
  for (const { name, value } of attributes) {
    start += ` ${name}="${style.attribute(value)}"`;
  }
  let content = '';
  for (const child of element.children) {
    content += writeXml(child, style, scope);
  }
  return content ? `${start}>${content}</${element.name}>` : `${start}/>`;
}

/** Without a declaration. */
export function writeXml(node: TreeNode, style: XmlStyle, inScope: Namespaces = new Map()): string {
  switch (node.kind) {
    case 'document':
      return node.children.map((child) => writeXml(child, style)).join('');
    case 'element':
      return writeElement(node, style, inScope);
    case 'attribute':
      return `${node.name}="${style.attribute(node.value)}"`;
    case 'text':
      return style.text(node.value);
    case 'cdata':
      return `<![CDATA[${node.value}]]>`;
    case 'comment':
      return `<!--${node.value}-->`;
    case 'instruction':
      return `<?${node.name} ${node.value}?>`;
  }
}
