/** Escaping as Kettle's steps and scripts do it: all beyond ASCII becomes an entity. */
import { characterEntitiesHtml4 } from 'character-entities-html4';
import { defineMend } from '../core/guards';
import { characterTest, endOfRun } from '../core/values/characters';
import {
  type Entities,
  unescapeXml as replaceReferences,
  XML_ENTITIES,
} from '../core/xml-entities';

const HTML: Entities = new Map(Object.entries(characterEntitiesHtml4));

function escaper(entities: Entities): (text: string) => string {
  const names = new Map([...entities].map(([name, sign]) => [sign.codePointAt(0), `&${name};`]));
  const isPlain = characterTest(/[^<>&"'\x80-\u{10ffff}]/u);
  return (text) => {
    let escaped = '';
    for (let at = 0; ;) {
      const end = endOfRun(text, at, isPlain);
      escaped += text.slice(at, end);
      const code = text.codePointAt(end);
      if (code === undefined) {
        return escaped;
      }
      escaped += names.get(code) ?? (code > 0x7f ? `&#${code};` : text[end]);
      at = end + (code > 0xffff ? 2 : 1);
    }
  };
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
