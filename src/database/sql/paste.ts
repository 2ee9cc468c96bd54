/** Puts the texts of fields in the places of question marks, as Execute SQL script does. */
import { KettleError } from '../../core/errors';
import { defineMend } from '../../core/guards';
import { wholeFormatter } from '../../core/values/format';
import type { Field } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import type { Dialect } from '../dialect';
import { surroundingsOfMarks } from './script';

type Escape = (text: string) => string;

const staysOneValue = defineMend({
  kind: 'unescaped-values',
  sentence: 'a value that is pasted between quotes is escaped, so that it cannot change the SQL',
});

const doubling =
  (sign: string): Escape =>
  (text) =>
    text.replaceAll(sign, sign + sign);

/** `before` is the SQL ahead of the mark. A bare mark may stand for SQL on purpose. */
function escapeFor(opening: string, before: string, dialect: Dialect): Escape {
  const backslashEscapes =
    opening === "E'" ||
    (opening === "'" && dialect.literal('\\') === "'\\\\'") ||
    (opening === '"' && dialect.lexis.mysql && !dialect.lexis.plainBackslashes);
  if (backslashEscapes) {
    return (text) => doubling(opening.slice(-1))(doubling('\\')(text));
  }
  switch (opening) {
    case "'":
    case '"':
    case '`':
      return doubling(opening);
    case '[':
      return doubling(']');
    case '--':
    case '#':
      return (text) => text.replace(/[\r\n]/g, ' ');
    case '/*':
      return (text) => text.replace(/\*(?=\/)|\/(?=\*)/g, '$& ');
    default:
      // Two minus signs would start a comment.
      return (text) => (before.endsWith('-') && text.startsWith('-') ? ` ${text}` : text);
  }
}

/** As in Kettle, every question mark is replaced, even one between quotes. */
export function pasting(
  dialect: Dialect,
  sql: string,
  fields: readonly Field[],
  quotesStrings: boolean,
): (row: Row) => string {
  const parts = sql.split('?');
  const [head, ...tails] = parts;
  if (tails.length > fields.length) {
    throw new KettleError(
      `the SQL has ${tails.length} question marks, but ${fields.length} fields are given for them`,
    );
  }
  const openings = surroundingsOfMarks(sql, dialect.lexis);
  const texts = tails.map((_, at): ((row: Row) => string) => {
    const field = fields[at];
    const format = wholeFormatter(field);
    if (quotesStrings && field.type === 'String') {
      return (row) => dialect.literal(format(row[field.index]) ?? '');
    }
    const escape = escapeFor(openings[at], parts[at], dialect);
    return (row) => {
      const text = format(row[field.index]) ?? '';
      const escaped = escape(text);
      return escaped !== text && staysOneValue.applies() ? escaped : text;
    };
  });
  return (row) => head + tails.map((tail, at) => texts[at](row) + tail).join('');
}
