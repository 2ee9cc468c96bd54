/** Compares what two runs have written: two folders, two files or two databases. */
import { KettleError } from '../../core/errors';
import { listFolder } from '../../core/files/file-list';
import { resolveFile } from '../../core/files/resolve';
import type { VirtualFile } from '../../core/files/virtual-file';
import type { Logger } from '../../core/log/logger';
import { tablesIn } from '../../inspect/sql-tables';
import type { Survey } from '../../inspect/survey';
import { usesOfPart } from '../../inspect/table-uses';
import { bareReport, type Report } from '../report';
import { type DiffOptions, DiffRules } from './diff-rules';
import { diffTextFiles } from './text-files';

export type { DiffOptions };

const DATABASE_URL =
  /^(jdbc|sqlite|postgres(ql)?|redshift|greenplum|mysql|mariadb|mssql|sqlserver|oracle):/i;

/** The tables that the steps and entries write. Log tables differ by nature, and are left out. */
export async function writtenTables(
  surveys: AsyncIterable<Survey>,
  log: Logger,
): Promise<string[]> {
  const names = new Map<string, string>();
  for await (const surveyed of surveys) {
    const { definition, parts, run } = surveyed;
    const uses = await Promise.all(parts.map((part) => usesOfPart(part, surveyed)));
    for (const { place, use } of uses.flat()) {
      const table = [use?.schema, use?.table].filter(Boolean).join('.');
      const found = use?.table
        ? [{ table, access: use.access }]
        : tablesIn(run.variables.expand(use?.sql ?? ''));
      if (found.length === 0 && use?.access !== 'read') {
        log.warn(`${definition.origin.label}, ${place}: what it writes is not known beforehand`);
      }
      for (const one of found.filter(({ access }) => access !== 'read')) {
        names.set(one.table.toLowerCase(), one.table);
      }
    }
  }
  return [...names.values()];
}

async function filesIn(folder: VirtualFile): Promise<Map<string, VirtualFile>> {
  const found = (await listFolder(folder, true)).filter(({ info }) => info.type === 'file');
  const start = folder.path.replace(/\/?$/, '/').length;
  return new Map(found.map(({ file }) => [file.path.slice(start), file]));
}

async function diffFiles(name: string, files: VirtualFile[], rules: DiffRules): Promise<Report> {
  try {
    return /\.(xls[xm]?|ods)$/i.test(name)
      ? await (await import('./workbooks')).diffWorkbooks(name, files, rules)
      : await diffTextFiles(name, files, rules);
  } catch (error) {
    return bareReport(name, 'not compared', error);
  }
}

async function* diffPaths(names: readonly string[], rules: DiffRules): AsyncIterable<Report> {
  const roots = names.map((name) => resolveFile(name));
  const types = await Promise.all(roots.map(async (root) => (await root.stat())?.type));
  if (types.includes(undefined)) {
    throw new KettleError(`${roots[types.indexOf(undefined)]} does not exist`);
  }
  if (types[0] !== types[1]) {
    throw new KettleError(`${roots[0]} is a ${types[0]}, and ${roots[1]} a ${types[1]}`);
  }
  if (types[0] === 'file') {
    yield await diffFiles(roots[0].baseName, roots, rules);
    return;
  }
  const [inA, inB] = await Promise.all(roots.map(filesIn));
  if (inA.size + inB.size === 0) {
    throw new KettleError('neither folder has a file');
  }
  for (const name of new Set([...inA.keys(), ...inB.keys()].sort())) {
    const a = inA.get(name);
    const b = inB.get(name);
    yield a && b
      ? await diffFiles(name, [a, b], rules)
      : bareReport(name, 'different', `it is only in ${a ? 'A' : 'B'}`);
  }
}

/** One report for each file or table. It throws if there is nothing to compare. */
export async function* diff(
  a: string,
  b: string,
  options: DiffOptions & { readonly tables?: readonly string[] } = {},
): AsyncIterable<Report> {
  const rules = new DiffRules(options);
  if (DATABASE_URL.test(a) !== DATABASE_URL.test(b)) {
    throw new KettleError('a database can only be compared with a database');
  }
  if (DATABASE_URL.test(a)) {
    const { diffDatabases } = await import('./databases');
    yield* diffDatabases([a, b], options.tables, rules, options.signal);
  } else if (options.tables) {
    throw new KettleError('the tables of a job are for two connection URLs, not for folders');
  } else {
    yield* diffPaths([a, b], rules);
  }
  rules.requireAllSeen();
}
