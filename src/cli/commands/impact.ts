import { writeOut } from '../../core/log/console';
import { tablesIn } from '../../inspect/sql-tables';
import { type Part, type Survey, valueOf } from '../../inspect/survey';
import { type PlacedUse, usesOf } from '../../inspect/table-uses';
import { printRecords, toJson } from '../display';
import { EXIT } from '../exit-codes';
import { surveysOf } from '../sources';
import type { CommandContext } from '../tool';

interface Impact {
  readonly access: string;
  readonly kind: 'table' | 'file' | 'sql';
  readonly connection: string | null;
  /** Null where only the rows say which table it is. */
  readonly name: string | null;
  readonly place: string;
  readonly columns: readonly { column: string; field: string | null; origin: string | null }[];
  readonly sql: string | null;
}

const SHOWN_SQL = 60;

function tableImpacts({ place, use }: PlacedUse, { run }: Survey): Impact[] {
  if (!use) {
    return [];
  }
  const { access, connection, schema, table } = use;
  const columns = (use.columns ?? [])
    .filter(({ name }, at, all) => all.findIndex((other) => other.name === name) === at)
    .map(({ name, field, origin }) => ({
      column: name,
      field: field ?? null,
      origin: origin ?? null,
    }));
  const name = table ? [schema, table].filter(Boolean).join('.') : null;
  const sql = use.sql === undefined ? null : run.variables.expand(use.sql);
  const impact: Impact = { access, kind: 'table', connection, name, place, columns, sql };
  if (sql === null) {
    return [impact];
  }
  const named = tablesIn(sql).map((found) => ({
    ...impact,
    access: found.access,
    name: found.table,
  }));
  return named.length > 0 ? named : [{ ...impact, kind: 'sql' }];
}

function fileImpacts({ place, options }: Part, surveyed: Survey): Impact[] {
  const called = options.flatMap(({ option }) =>
    'calls' in option ? Object.values(option.fields ?? {}) : [],
  );
  return options.flatMap((saved): Impact[] => {
    const { option, parent } = saved;
    const isLeftOut =
      called.includes(option) || (option.tag === 'logfile' && !parent.isYes('set_logfile'));
    const path = option.kind === 'path' && !isLeftOut ? valueOf(saved, surveyed) : undefined;
    if (!path || typeof path !== 'string' || !option.access) {
      return [];
    }
    const extension =
      option.tag === 'name' ? surveyed.run.variables.expand(parent.get('extention')) : '';
    const name = extension ? `${path}.${extension}` : path;
    return [
      {
        access: option.access,
        kind: 'file',
        connection: null,
        name,
        place,
        columns: [],
        sql: null,
      },
    ];
  });
}

export default async function impact(context: CommandContext): Promise<number> {
  const found: (Impact & { file: string })[] = [];
  for await (const surveyed of surveysOf(context)) {
    const file = surveyed.definition.origin.label;
    const uses = await usesOf(surveyed, context.log);
    for (const { place, use, doubt } of uses) {
      if (!use) {
        context.log.warn(`${file}, ${place}: left out: ${doubt}`);
      }
    }
    const all = [
      ...uses.flatMap((use) => tableImpacts(use, surveyed)),
      ...surveyed.parts.flatMap((part) => fileImpacts(part, surveyed)),
    ];
    found.push(...all.map((one) => ({ file, ...one })));
  }
  if (context.line.isOn('json')) {
    for (const one of found) {
      writeOut(toJson(one));
    }
  } else {
    printRecords(
      context.line,
      found.map(({ access, kind, connection, name, sql, file, place, columns }) => ({
        access,
        kind,
        connection,
        name: name ?? sql?.trim().replace(/\s+/g, ' ').slice(0, SHOWN_SQL) ?? '(named by the rows)',
        usedIn: `${file}, ${place}`,
        columns: columns.map(({ column }) => column),
      })),
      'No table or file is used.',
    );
  }
  return EXIT.success;
}
