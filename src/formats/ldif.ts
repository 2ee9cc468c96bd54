/** The entries of an LDIF file (RFC 2849). */
import { count, DataError } from '../core/errors';
import { limit, limitExceeded } from '../core/limits';

export interface LdifEntry {
  readonly dn: string;
  /** It says `changetype: add`. */
  readonly isAddition: boolean;
  /** By name in lower case. */
  readonly attributes: ReadonlyMap<string, readonly string[]>;
}

const ATTRIBUTE = /^([\w;.-]+):([:<]?) *(.*)$/s;

function entryOf(record: string, number: number): LdifEntry[] {
  const fail = (reason: string): never => {
    throw new DataError(`record ${count(number)}: ${reason}`);
  };
  const attributes = new Map<string, string[]>();
  for (const line of record.replaceAll('\n ', '').split('\n')) {
    if (line === '' || line.startsWith('#')) {
      continue;
    }
    const [, tag, coding, text] =
      ATTRIBUTE.exec(line) ?? fail('a line does not look like "name: value"');
    const name = tag.toLowerCase();
    if (name === 'version' && attributes.size === 0) {
      continue;
    }
    if (coding === '<') {
      fail(`${tag} takes its value from a URL, which is not supported`);
    }
    if (name === 'changetype' && text !== 'add') {
      fail(`the change "${text}" is not supported, only entries are`);
    }
    const values = attributes.get(name) ?? [];
    values.push(coding ? Buffer.from(text, 'base64').toString() : text);
    attributes.set(name, values);
  }
  if (attributes.size === 0) {
    return [];
  }
  const [dn] = attributes.get('dn') ?? fail('it has no dn');
  attributes.delete('dn');
  return [{ dn, isAddition: attributes.delete('changetype'), attributes }];
}

export async function* ldifEntries(
  text: AsyncIterable<string> | Iterable<string>,
): AsyncIterable<LdifEntry[]> {
  let rest = '';
  let number = 0;
  for await (const piece of text) {
    const records = (rest + piece).replaceAll('\r\n', '\n').split('\n\n');
    rest = records.pop() ?? '';
    if (rest.length > limit('PAN_MAX_LINE_BYTES')) {
      throw limitExceeded('PAN_MAX_LINE_BYTES', 'a record is too long');
    }
    yield records.flatMap((record) => entryOf(record, ++number));
  }
  yield entryOf(rest, ++number);
}
