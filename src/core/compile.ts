/**
 * Builds a function from source text that sees `bindings` by name. Unrolling a loop over fields
 * this way gives each field its own call site, which V8 can inline. The source must be ours alone:
 * names and values from users go in as bindings.
 */
export function compile<F>(bindings: Readonly<Record<string, unknown>>, source: string): F {
  return (
    new Function(
      'bindings',
      `"use strict"; const { ${Object.keys(bindings).join(', ')} } = bindings; return ${source};`,
    ) as (bindings: unknown) => F
  )(bindings);
}

/** Bindings `w0`, `w1` and so on for the prefix `w`. */
export function numbered(prefix: string, values: readonly unknown[]): Record<string, unknown> {
  return Object.fromEntries(values.map((value, at) => [`${prefix}${at}`, value]));
}

/** The source of each value of a row: `row[0]`, `row[1]` and so on. */
export function cellsOf(row: string, width: number): string[] {
  return Array.from({ length: width }, (_, at) => `${row}[${at}]`);
}

/**
 * Statements that return `row` with more values. For a narrow row, a new array costs less than
 * growing the old one.
 */
export function extendedRow(width: number, added: readonly string[]): string {
  if (width > 40) {
    return `row.push(${added.join()}); return row;`;
  }
  return `return [${[...cellsOf('row', width), ...added].join()}];`;
}

/** Makes one row of two with these widths, several times as fast as `concat`. */
export function rowJoiner<T>(
  first: number,
  second: number,
): (a: readonly T[], b: readonly T[]) => T[] {
  return compile({}, `(a, b) => [${[...cellsOf('a', first), ...cellsOf('b', second)].join()}]`);
}
