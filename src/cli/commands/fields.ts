import { findLayout, splitTableName } from '../../database';
import type { TableUse } from '../../core/model/table-use';
import type { StepRun } from '../../core/engine/step-run';
import { messageOf } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import { sameName } from '../../core/names';
import type { Column } from '../../core/values/column';
import { Describer } from '../../inspect/describer';
import { type Lineage, lineageOf } from '../../inspect/lineage';
import type { Part, Survey } from '../../inspect/survey';
import { isTarget, usesOfPart, whyUnknown } from '../../inspect/table-uses';
import { painter, printable, tableLines, toJson } from '../display';
import { EXIT, ExitError } from '../exit-codes';
import { requireNamed } from '../named-step';
import { surveysOf } from '../sources';
import type { CommandContext } from '../tool';

interface Target {
  readonly connection: string;
  readonly table: string;
  readonly columnsWithoutField: readonly string[];
  readonly fieldsWithoutColumn: readonly string[];
  /** Why the two could not be compared. */
  readonly problem: string | null;
}

interface Report {
  readonly file: string;
  readonly step: string;
  readonly type: string;
  readonly fields: readonly Readonly<Record<string, string | number | null>>[] | null;
  /** Why there are no `fields`. */
  readonly unknown: string | null;
  readonly targets: readonly Target[];
  /** By field, for the step or the column that is named. */
  readonly lineage?: Readonly<Record<string, readonly Lineage[]>>;
}

const fieldOf = ({
  name,
  type,
  length,
  precision,
  mask,
  origin,
}: Column): NonNullable<Report['fields']>[number] => ({
  name,
  type,
  length: length < 0 ? null : length,
  precision: precision < 0 ? null : precision,
  mask: mask || null,
  origin: origin ?? null,
});

async function compare(describer: Describer, step: StepRun, use: TableUse): Promise<Target> {
  const { connection, schema = '', table = '', columns = [] } = use;
  const name = [schema, table].filter(Boolean).join('.');
  const target = { connection, table: name, columnsWithoutField: [], fieldsWithoutColumn: [] };
  try {
    const database = await describer.database(step, connection);
    const stored = await findLayout(database, database.connection.table(schema, table));
    if (!stored) {
      return { ...target, problem: 'it does not exist; -sql prints the statement that creates it' };
    }
    const matches = columns.map(
      (given) => stored.find(splitTableName(database.connection.quote(given.name))[1])?.name,
    );
    const lacking = columns
      .filter((_, at) => !matches[at])
      .map((given) => given.field ?? given.name);
    return {
      ...target,
      columnsWithoutField: stored.names.filter((own) => !matches.includes(own)),
      fieldsWithoutColumn: [...new Set(lacking)],
      problem: null,
    };
  } catch (error) {
    return { ...target, problem: messageOf(error) };
  }
}

async function reportOf(
  describer: Describer,
  part: Part,
  step: StepRun,
  surveyed: Survey,
): Promise<Report> {
  const targets: Target[] = [];
  for (const { use, doubt } of await usesOfPart(part, surveyed)) {
    if (use?.table && isTarget(use) && !doubt) {
      targets.push(await compare(describer, step, use));
    }
  }
  const { layout } = step.output;
  return {
    file: surveyed.definition.origin.label,
    step: part.name,
    type: part.type,
    fields: layout?.columns.map(fieldOf) ?? null,
    unknown: layout ? null : whyUnknown(part, surveyed),
    targets,
  };
}

function targetLines({
  table,
  problem,
  columnsWithoutField: unfilled,
  fieldsWithoutColumn: lost,
}: Target): string[] {
  const remarks = [
    problem,
    unfilled.length > 0 && `columns without a field: ${unfilled.join(', ')}`,
    lost.length > 0 && `fields without a column: ${lost.join(', ')}`,
  ].filter(Boolean);
  return (remarks.length > 0 ? remarks : ['fields and columns match']).map(
    (remark) => `table ${table}: ${remark}`,
  );
}

function layoutLines({ fields, unknown }: Report): string[] {
  if (!fields) {
    return [printable(`the layout is unknown: ${unknown}`)];
  }
  if (fields.length === 0) {
    return ['no fields'];
  }
  const rows = fields.map((field) => Object.values(field).map((cell) => String(cell ?? '')));
  return tableLines(
    [['field', 'type', 'length', 'precision', 'mask', 'origin'], ...rows],
    (at) => at === 2 || at === 3,
  );
}

const HOW = {
  source: 'comes from',
  made: 'is made by',
  named: 'is used, or changed, by',
  unknown: 'cannot be followed beyond',
};

function lineageLines(lineage: readonly Lineage[], indent: string): string[] {
  return lineage.flatMap(({ field, how, step, type, from }) => [
    printable(`${indent}${field} ${HOW[how]} "${step}" (${type})`),
    ...lineageLines(from, `${indent}  `),
  ]);
}

function withLineage(report: Report, step: StepRun, column: string): Report {
  const isWanted = (name: string): boolean => !column || sameName(name, column);
  const names = step.output.layout?.names.filter(isWanted) ?? [];
  return {
    ...report,
    fields: report.fields?.filter(({ name }) => isWanted(String(name))) ?? null,
    lineage: Object.fromEntries(names.map((name) => [name, lineageOf(step, name)])),
  };
}

function print(report: Report): void {
  const { file, step, type, targets, lineage = {} } = report;
  const traced = Object.values(lineage).flatMap((one) => lineageLines(one, ''));
  const lines = [
    ...layoutLines(report),
    ...(traced.length > 0 ? ['', ...traced] : []),
    ...targets.flatMap(targetLines).map(printable),
  ].map((line) => `  ${line}\n`);
  writeOut(
    `${painter()('bold', printable(`${file}, step "${step}" (${type})`))}\n${lines.join('')}\n`,
  );
}

export default async function fields(context: CommandContext): Promise<number> {
  const { line, log } = context;
  const describer = new Describer(log);
  const wanted = line.value('fields');
  const column = line.value('column');
  const surveys: Survey[] = [];
  let shown = 0;
  try {
    for await (const surveyed of surveysOf({
      ...context,
      session: describer.session(context.session),
    })) {
      surveys.push(surveyed);
      for (const part of surveyed.parts) {
        if (!part.step || (wanted && !sameName(part.name, wanted))) {
          continue;
        }
        const { layout } = part.step.output;
        if (column && wanted) {
          layout?.require(column);
        } else if (column && !layout?.find(column)) {
          continue;
        }
        const plain = await reportOf(describer, part, part.step, surveyed);
        const report = wanted || column ? withLineage(plain, part.step, column) : plain;
        if (line.isOn('json')) {
          writeOut(toJson(report));
        } else {
          print(report);
        }
        shown++;
      }
    }
  } finally {
    await describer.close();
  }
  if (shown > 0) {
    return EXIT.success;
  }
  const steps = surveys.flatMap(({ parts }) => parts.filter(({ step }) => step));
  if (column && !wanted) {
    throw new ExitError(`no step gives a field "${column}"`, EXIT.notLoaded);
  }
  if (steps.length > 0) {
    requireNamed(steps, wanted, 'step', surveys[0].definition);
  }
  throw new ExitError('no step would run, so there are no fields to show', EXIT.notLoaded);
}
