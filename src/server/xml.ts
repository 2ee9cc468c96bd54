import { XmlNode } from '../core/model/xml';
import { dateFormatter } from '../core/values/date-format';
import { DATE_MASK } from '../core/values/standard-masks';

export const xmlDate = (time: number): string => dateFormatter(DATE_MASK)(time);

type Content = string | number | boolean | XmlNode | readonly XmlNode[];

function child(name: string, content: Content): XmlNode {
  if (content instanceof XmlNode) {
    return content;
  }
  if (typeof content === 'object') {
    return new XmlNode(name, '', content);
  }
  const text = typeof content === 'boolean' ? 'NY'[Number(content)] : String(content);
  // No XML parser would take the reply with these.
  return new XmlNode(name, text.replace(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g, '\ufffd'));
}

/** An element with a child for each key whose value is defined. */
export function element(
  name: string,
  content: Readonly<Record<string, Content | undefined>>,
): XmlNode {
  const children = Object.entries(content).flatMap(([tag, value]) =>
    value === undefined ? [] : child(tag, value),
  );
  return new XmlNode(name, '', children);
}
