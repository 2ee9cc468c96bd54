/** Cuts a transformation down to what a test needs, with its given rows in the place of steps. */
import { streamRows } from '../../core/engine/body';
import { planOf } from '../../core/engine/plan';
import { defineStep, type StepType } from '../../core/engine/step';
import { KettleError } from '../../core/errors';
import type { StepDefinition, TransformationDefinition } from '../../core/model/definition';
import { XmlNode } from '../../core/model/xml';
import { sameName } from '../../core/names';
import type { RunOptions } from '../../core/run/run';
import { suggest } from '../../core/suggest';
import { column } from '../../core/values/column';
import { eager } from '../../core/values/convert';
import { Layout } from '../../core/values/layout';
import { withSteps } from '../../inspect/dry-run';
import { type Part, survey } from '../../inspect/survey';
import { hasName } from '../rows/compare-rows';
import { PASS, trialSession } from '../trial';
import type { RowsSpec } from './test-file';
import { openRows, requireColumns, type TestRows, typedRows } from './test-rows';

export interface Stage {
  readonly definition: TransformationDefinition;
  readonly session: RunOptions['session'];
  readonly notes: readonly string[];
}

export function stepNamed(definition: TransformationDefinition, wanted: string): StepDefinition {
  const found = definition.steps.find(({ name }) => sameName(name, wanted));
  if (found) {
    return found;
  }
  const names = definition.steps.map(({ name }) => name);
  const likely = suggest(wanted, names);
  const hint = likely ? `did you mean "${likely}"?` : `it has ${names.join(', ')}`;
  throw new KettleError(`${definition.origin.label} has no step "${wanted}"; ${hint}`);
}

function giving(rows: TestRows, layout: Layout): StepType {
  return defineStep({
    title: '',
    summary: '',
    traits: { effects: 'none', state: 'run', placement: 'with-run' },
    options: {},
    keepsLazy: true,
    errorCode: '',
    // What is sent to it is read apart, as the layouts may differ, and dropped.
    infoSteps: (_, previous) => previous,
    prepare: ({ step }) =>
      streamRows(layout, async function* () {
        const { hops } = step.run.definition;
        for (const { from } of hops.filter(({ to }) => to.name === step.name)) {
          const sent = step.info(from.name);
          while (await sent.next()) {
            yield [];
          }
        }
        yield* typedRows(rows, layout);
      }),
  });
}

function givenLayout(spec: RowsSpec, rows: TestRows, known: Layout | undefined): Layout {
  const types = [...spec.types];
  const base = known ?? Layout.of(rows.columns.map((name) => column(name, 'String')));
  const lacking = known ? [] : types.filter(([name]) => !base.find(name));
  const layout = base.append(...lacking.map(([name]) => column(name, 'String')));
  requireColumns(rows.columns, layout, rows.label, spec.step);
  requireColumns([...spec.types.keys()], layout, `given.${spec.step}.types`, spec.step);
  return layout.derive((own) => {
    const declared = types.find(([name]) => sameName(name, own.name))?.[1];
    return declared ? column(own.name, declared.type, declared) : eager(own);
  });
}

/** The steps that the wanted ones need. A given step needs none. */
function feeding(
  { hops }: TransformationDefinition,
  wanted: readonly string[],
  given: readonly string[],
): Set<string> {
  const needed = new Set(wanted);
  for (const name of needed) {
    for (const { from, to, enabled } of hops) {
      if (enabled && to.name === name && !given.includes(name)) {
        needed.add(from.name);
      }
    }
  }
  return needed;
}

/** Whether steps after it wait for rows that it could give only by writing. */
export function mustWriteFor(
  { name, traits, step }: Part,
  { hops }: TransformationDefinition,
  isNeeded: (name: string) => boolean,
): boolean {
  const getsItsRows = (to: string): boolean =>
    isNeeded(to) && step?.outletTo(to) !== step?.errorHop?.outlet;
  return (
    traits?.effects === 'writes' &&
    !traits.passesRows &&
    hops.some(({ from, to, enabled }) => enabled && from.name === name && getsItsRows(to.name))
  );
}

/** `wanted` names the steps whose rows will be looked at. */
export async function stage(
  original: TransformationDefinition,
  given: readonly RowsSpec[],
  wanted: readonly string[],
  options: Omit<RunOptions, 'log'>,
): Promise<Stage> {
  const specs = new Map(given.map((spec) => [stepNamed(original, spec.step).name, spec]));
  const types: Record<string, StepType> = {};
  const notes: string[] = [];
  let definition = original;
  const surveyNow = (): ReturnType<typeof survey> => {
    const steps = Object.entries(types).map(
      ([id, type]) =>
        [id, async (): Promise<{ default: StepType }> => ({ default: type })] as const,
    );
    const all = { ...options.session.steps, ...Object.fromEntries(steps) };
    return survey(definition, { ...options, session: { ...options.session, steps: all } });
  };
  let surveyed = await surveyNow();
  for (const name of [...specs.keys(), ...wanted]) {
    if (!surveyed.parts.some((part) => part.name === name)) {
      throw (
        surveyed.problems.find(({ place }) => !place)?.error ??
        new KettleError(`the step "${name}" does not run, as no enabled hop leads to or from it`)
      );
    }
  }
  // In the order of the run, since one step's given fields decide those of the next.
  for (const { name } of planOf(original).steps) {
    const spec = specs.get(name);
    if (!spec) {
      continue;
    }
    const step = surveyed.parts.find((part) => part.name === name)?.step;
    if (step?.targets.size) {
      throw new KettleError(
        `the step "${name}" picks rows for other steps; give the rows of those`,
      );
    }
    const rows = await openRows(spec);
    const known = step?.output.layout?.width ? step.output.layout : undefined;
    const untyped = known
      ? []
      : rows.columns.filter((one) => !hasName([...spec.types.keys()], one));
    if (untyped.length > 0) {
      notes.push(`"${name}" has no types offline, so these were Strings: ${untyped.join(', ')}.`);
    }
    const type = ` given ${name}`;
    types[type] = giving(rows, givenLayout(spec, rows, known));
    const single = { type, copies: '1', partitioning: undefined };
    definition = withSteps(definition, (one) => (one.name === name ? { ...one, ...single } : one));
    surveyed = await surveyNow();
  }
  const needed = feeding(definition, wanted, [...specs.keys()]);
  const isRun = (name: string): boolean => needed.has(name) && !specs.has(name);
  const writers = surveyed.parts.filter(({ traits }) => traits?.effects === 'writes');
  for (const part of writers.filter(
    (one) => needed.has(one.name) && mustWriteFor(one, definition, isRun),
  )) {
    throw new KettleError(
      `the step "${part.name}" must write to give its rows; put them under given`,
    );
  }
  // The other steps that get rows stay as ends, so that rows are dealt as in a whole run.
  const hops = definition.hops.filter(({ from, enabled }) => enabled && needed.has(from.name));
  const steps = definition.steps.filter(
    (step) => needed.has(step.name) || hops.some(({ to }) => to === step),
  );
  const drawn = (step: StepDefinition): StepDefinition['node'] =>
    new XmlNode('step', '', [
      new XmlNode('GUI', '', [new XmlNode('draw', 'Y')]),
      ...step.node.children,
    ]);
  const cut = withSteps({ ...definition, steps, hops }, (step) => {
    const isReplaced = !needed.has(step.name) || writers.some(({ name }) => name === step.name);
    return { ...step, node: drawn(step), ...(isReplaced && { type: PASS }) };
  });
  // A test needs no database for its log tables either.
  const session = { ...trialSession(options.session, types), recordLogTables: undefined };
  return { definition: cut, session, notes };
}
