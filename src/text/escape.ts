/** Escaping as Kettle's steps and scripts do it: all beyond ASCII becomes an entity. */
import { characterEntitiesHtml4 } from 'character-entities-html4';
import { defineMend } from '../core/guards';
import {
  type Entities,
  unescapeXml as replaceReferences,
  XML_ENTITIES,
} from '../core/xml-entities';

const HTML: Entities = new Map(Object.entries(characterEntitiesHtml4));

function escaper(entities: Entities): (text: string) => string {
  const names = new Map([...entities].map(([name, sign]) => [sign, name]));
  return (text) =>
    text.replace(/[<>&"']|[^\0-\x7f]/gu, (sign) => {
      const name = names.get(sign) ?? (sign > '\x7f' ? `#${sign.codePointAt(0)}` : undefined);
      return name ? `&${name};` : sign;
    });
}

export const escapeXmlToAscii = escaper(XML_ENTITIES);
export const unescapeXml = (text: string): string => replaceReferences(text);
export const escapeHtml = escaper(HTML);
export const unescapeHtml = (text: string): string =>
  replaceReferences(text, (name) => HTML.get(name));

export function escapeSql(text: string): string {
  return text.replaceAll("'", "''");
}

const splitsCdata = defineMend({
  kind: 'unescaped-values',
  sentence: 'a ]]> in a text does not end its CDATA section',
});

export function inCdata(text: string): string {
  const splits = text.includes(']]>') && splitsCdata.applies();
  return `<![CDATA[${splits ? text.replaceAll(']]>', ']]]]><![CDATA[>') : text}]]>`;
}
