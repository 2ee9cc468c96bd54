import { KettleError } from '../../core/errors';
import { expanded, flag, group, list, type Option, path } from '../../core/model/options';
import type { Result } from '../../core/run/result';
import { rowTexts } from '../../core/job/call-options';
import type { Entry } from '../../core/job/entry';

/**
 * The lines of an entry's table, or else the result rows, whose first fields stand for `columns`.
 */
export function linesOrRows<K extends string>(
  {
    lines,
    fromRows,
  }: {
    readonly lines: readonly Readonly<Record<NoInfer<K>, string>>[];
    readonly fromRows: boolean;
  },
  columns: readonly K[],
  entry: Entry,
  result: Result,
): readonly Readonly<Record<K, string>>[] {
  if (!fromRows) {
    return lines;
  }
  return result.rows.map(rowTexts).map((texts) => {
    if (texts.length < columns.length) {
      throw new KettleError(
        `the result rows need ${columns.length} fields (${columns.join(', ')}), ` +
          `but have ${texts.length}`,
      );
    }
    return Object.fromEntries(
      columns.map((name, at) => [name, entry.variables.expand(texts[at])]),
    ) as Record<K, string>;
  });
}

export interface MaskedFiles {
  readonly lines: readonly { readonly name: string; readonly mask: string }[];
  readonly fromRows: boolean;
  readonly deep: boolean;
}

/** A table of files, or of folders with a regular expression. */
export function maskedFilesOptions(access: 'read' | 'write'): Option<MaskedFiles> {
  return group('.', {
    lines: list('fields/field', { name: path('name', access), mask: expanded('filemask') }),
    fromRows: flag('arg_from_previous'),
    deep: flag('include_subfolders'),
  });
}
