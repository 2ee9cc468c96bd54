export interface Dialect {
  readonly separator: string;
  readonly enclosure: string;
  readonly escape: string;
  /** As in Text file input, any sign between two enclosed cells parts them. */
  readonly anySignParts?: boolean;
  /** The end of the line closes an open enclosure, so a record is always one line. */
  readonly closesAtLineEnd?: boolean;
}

export interface SplitLine {
  readonly cells: string[];
  /** The line ends inside an enclosure, so the record goes on in the next. */
  readonly open: boolean;
  /** Some cell has text between its closing enclosure and the separator. */
  readonly hasStrayText: boolean;
  /** A doubled enclosure was undoubled, which Kettle does not do beside an escape character. */
  readonly undoubled?: boolean;
}

/**
 * Splits a record into its cells. An enclosure counts only as a cell's first character. Inside it a
 * doubled one means itself. An escape character is dropped before itself and before the sign that
 * would end the cell.
 */
export function splitLine(
  line: string,
  { separator, enclosure, escape, anySignParts, closesAtLineEnd }: Dialect,
  kettlesWay: { readonly keepsDoubled?: boolean; readonly dropsStray?: boolean } = {},
): SplitLine {
  const cells: string[] = [];
  let hasStrayText = false;
  let undoubled = false;
  let at = 0;

  /** Reads up to the next `sign` that is not escaped, or to the end. */
  function readTo(sign: string): string {
    let text = '';
    for (;;) {
      const found = sign ? line.indexOf(sign, at) : -1;
      const end = found < 0 ? line.length : found;
      const escapeAt = escape && escape !== sign ? line.slice(at, end).indexOf(escape) : -1;
      if (escapeAt < 0) {
        return text + line.slice(at, (at = end));
      }
      text += line.slice(at, at + escapeAt);
      at += escapeAt + escape.length;
      const escaped = [sign, escape].find((known) => known && line.startsWith(known, at));
      text += escaped ?? escape;
      at += escaped?.length ?? 0;
    }
  }

  function isBeforeEnclosedCell(): boolean {
    const next = at + separator.length;
    const isLastEnclosure =
      line.startsWith(separator, next + enclosure.length) ||
      next + enclosure.length === line.length;
    return (
      line.startsWith(enclosure, next) &&
      !isLastEnclosure &&
      !/[\p{L}\p{N}]/u.test(line.slice(at, next))
    );
  }

  for (; at <= line.length; at += separator.length || 1) {
    if (!enclosure || !line.startsWith(enclosure, at)) {
      cells.push(readTo(separator));
      continue;
    }
    let cell = '';
    for (let doubled = true; doubled;) {
      at += enclosure.length;
      cell += readTo(enclosure);
      if (at >= line.length && closesAtLineEnd) {
        return { cells: [...cells, cell], open: false, hasStrayText, undoubled };
      }
      if (at >= line.length) {
        return { cells, open: true, hasStrayText };
      }
      at += enclosure.length;
      doubled = line.startsWith(enclosure, at);
      if (doubled) {
        undoubled ||= escape !== '' && escape !== enclosure;
        cell += kettlesWay.keepsDoubled ? enclosure + enclosure : enclosure;
      }
    }
    if (anySignParts && (kettlesWay.dropsStray || isBeforeEnclosedCell())) {
      cells.push(cell);
      continue;
    }
    const stray = readTo(separator);
    hasStrayText ||= stray.trim() !== '';
    // In "say "hi" again", the outer two enclose and the inner ones are text.
    if (stray.endsWith(enclosure)) {
      cells.push(cell + enclosure + stray.slice(0, -enclosure.length));
    } else {
      cells.push(stray.trim() ? cell + stray : cell);
    }
  }
  return { cells, open: false, hasStrayText, undoubled };
}
