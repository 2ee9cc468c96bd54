/** XML's own five entities, and the numbers of characters. */

export type Entities = ReadonlyMap<string, string>;

/** From each name to its sign. */
export const XML_ENTITIES: Entities = new Map([
  ['lt', '<'],
  ['gt', '>'],
  ['amp', '&'],
  ['quot', '"'],
  ['apos', "'"],
]);

const REFERENCES = new Map([...XML_ENTITIES].map(([name, sign]) => [sign, `&${name};`]));

/** A character by its name if it has one, and else by its number. */
export function xmlReference(sign: string, radix: 10 | 16 = 10): string {
  return (
    REFERENCES.get(sign) ?? `&#${radix === 16 ? 'x' : ''}${sign.codePointAt(0)?.toString(radix)};`
  );
}

/** For text and for attributes in double quotes. */
export function escapeXml(text: string): string {
  return text.replace(/[<>&"\0-\x08\x0b-\x1f]/g, (sign) => xmlReference(sign, 16));
}

/** Replaces the numbers of characters, and the names that `lookUp` knows. Others stay. */
export function unescapeXml(
  text: string,
  lookUp: (name: string) => string | undefined = (name) => XML_ENTITIES.get(name),
): string {
  if (!text.includes('&')) {
    return text;
  }
  return text.replace(
    /&(?:#x([\da-f]+)|#(\d+)|([^\s&#;]+));/gi,
    (all, hex?: string, decimal?: string, name?: string) => {
      if (name) {
        return lookUp(name) ?? all;
      }
      const code = hex ? parseInt(hex, 16) : Number(decimal);
      return code <= 0x10ffff ? String.fromCodePoint(code) : all;
    },
  );
}
