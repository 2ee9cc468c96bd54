/** Escaping as Kettle's steps and scripts do it: all beyond ASCII becomes an entity. */
import { characterEntitiesHtml4 } from 'character-entities-html4';

type Entities = ReadonlyMap<string, string>;

const XML: Entities = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const HTML: Entities = new Map(Object.entries(characterEntitiesHtml4));

function escaper(entities: Entities): (text: string) => string {
  const names = new Map([...entities].map(([name, sign]) => [sign, name]));
  return (text) =>
    text.replace(/[<>&"']|[^\0-\x7f]/gu, (sign) => {
      const name = names.get(sign) ?? (sign > '\x7f' ? `#${sign.codePointAt(0)}` : undefined);
      return name ? `&${name};` : sign;
    });
}

function unescaper(entities: Entities): (text: string) => string {
  return (text) =>
    text.replace(
      /&(?:#x([\da-f]+)|#(\d+)|(\w+));/gi,
      (all, hex?: string, decimal?: string, name?: string) => {
        if (name) {
          return entities.get(name) ?? all;
        }
        const code = hex ? parseInt(hex, 16) : Number(decimal);
        return code <= 0x10ffff ? String.fromCodePoint(code) : all;
      },
    );
}

export const escapeXmlToAscii = escaper(XML);
export const unescapeXml = unescaper(XML);
export const escapeHtml = escaper(HTML);
export const unescapeHtml = unescaper(HTML);

export function escapeSql(text: string): string {
  return text.replaceAll("'", "''");
}

/** As in Kettle, a `]]>` in the text is not split. */
export function inCdata(text: string): string {
  return `<![CDATA[${text}]]>`;
}
