/** A table's number and name are unique in its workbook, so those of a copied sheet need new ones. */
import { attribute, elementPattern, elements, inner, withAttributes, withInner } from './markup';
import type { Package } from './package';

const FORMULAS = elementPattern('(?:f|formula[12]?|calculatedColumnFormula|totalsRowFormula)');
/** Texts, quoted sheets and a table's columns come first, so that nothing within them is taken. */
const WORDS = /"[^"]*"|&quot;.*?&quot;|'[^']*'|\[(?:'.|[^\]])*\]|[\p{L}\p{N}_.\\]+[!(]?/gu;

const tablesOf = (parts: Package, sheet: string): string[] =>
  parts.relations(sheet).flatMap(({ kind, part }) => (kind === 'table' && part) || []);

/** The copy's formulas then mean its own tables. `sheets` are the parts of all sheets. */
export function renameCopiedTables(
  parts: Package,
  copy: string,
  sheets: readonly string[],
  workbookXml: string,
): void {
  const own = tablesOf(parts, copy);
  if (own.length === 0) {
    return;
  }
  const tableIn = (part: string): string => elements(parts.text(part), 'table')[0];
  const all = sheets.flatMap((sheet) => tablesOf(parts, sheet)).map(tableIn);
  const taken = new Set(
    [
      ...all.flatMap((table) => [attribute(table, 'name'), attribute(table, 'displayName')]),
      ...elements(workbookXml, 'definedName').map((name) => attribute(name, 'name')),
    ].map((name) => name?.toLowerCase()),
  );
  let id = Math.max(...all.map((table) => Number(attribute(table, 'id'))));
  const renamed = new Map<string, string>();
  for (const part of own) {
    const table = tableIn(part);
    const old = attribute(table, 'displayName') ?? '';
    let name = old;
    for (let n = 2; taken.has(name.toLowerCase()); n++) {
      name = `${old}_${n}`;
    }
    taken.add(name.toLowerCase());
    renamed.set(old.toLowerCase(), name);
    const changed = withAttributes(table, { id: ++id, name, displayName: name });
    parts.change(part, (xml) => xml.replace(table, () => changed));
  }
  const rename = (formula: string): string =>
    withInner(
      formula,
      inner(formula).replace(WORDS, (word) => renamed.get(word.toLowerCase()) ?? word),
    );
  for (const part of [copy, ...own]) {
    parts.change(part, (xml) => xml.replace(FORMULAS, rename));
  }
}
