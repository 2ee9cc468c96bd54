/** What E4X adds to the global scope and to `==`. */
import { KettleError } from '../../../core/errors';
import { escapeAttribute, escapeText, parseNodes, serialize, XmlItem } from './nodes';
import {
  expose,
  isXml,
  Namespace,
  NODES,
  QName,
  Selection,
  type Settings,
  type Xml,
} from './selection';

/** `==` where an operand is XML. */
export function xmlEquals(a: unknown, b: unknown): boolean | undefined {
  const xml = isXml(a) ? a : b;
  if (!isXml(xml)) {
    return undefined;
  }
  return a === undefined || b === undefined ? xml[NODES].length() === 0 : String(a) === String(b);
}

export function e4xGlobals(): Record<string, unknown> {
  const parse = (value: unknown): XmlItem[] =>
    isXml(value)
      ? value[NODES].copy()[NODES].$nodes
      : parseNodes(String(value ?? ''), String(XML.defaultNamespace), XML.ignoreWhitespace);
  const XMLList = function (value: unknown): Xml {
    return expose(new Selection(parse(value), XML));
  };
  const XML: Settings = Object.assign(
    function (value: unknown): Xml {
      const nodes = parse(value);
      if (nodes.length > 1) {
        throw new KettleError('the text for XML has more than one root; use XMLList');
      }
      return expose(new Selection(nodes.length > 0 ? nodes : [XmlItem.text('')], XML));
    },
    { prettyPrinting: true, prettyIndent: 2, ignoreWhitespace: true, defaultNamespace: '' },
    {
      $literal: (text: string) => XMLList(text.replace(/^<>([^]*)<\/>$/, '$1')),
      $content: (value: unknown) =>
        isXml(value)
          ? value[NODES].$nodes.map((node) => serialize(node)).join('')
          : escapeText(String(value)),
      $attribute: (value: unknown) => `"${escapeAttribute(String(value))}"`,
      $name: String,
    },
  );
  for (const type of [XML, XMLList]) {
    Object.defineProperty(type, Symbol.hasInstance, { value: isXml });
  }
  return {
    XML,
    XMLList,
    Namespace: function (...parts: unknown[]) {
      return new Namespace(
        parts.length > 1 ? String(parts[0]) : undefined,
        String(parts.at(-1) ?? ''),
      );
    },
    QName: function (...parts: unknown[]) {
      return new QName(
        String(parts.length > 1 ? parts[0] : XML.defaultNamespace),
        String(parts.at(-1)),
      );
    },
  };
}
