/**
 * A chain is a run of steps without state, which any thread or machine can apply to a part of the
 * rows.
 */
import type { Body } from '../engine/body';
import { decodeRows, encodeRows } from '../engine/row-codec';
import type { StepRun } from '../engine/step-run';
import { TransformationRun } from '../engine/transformation-run';
import { KettleError } from '../errors';
import { resolveFile } from '../files/resolve';
import { Allowances } from '../guards/allowances';
import { type GuardScope, withinScope } from '../guards/scope';
import { Logger } from '../log/logger';
import { readDefinition } from '../model/definition';
import { parseXml, XmlNode } from '../model/xml';
import type { ChainPlan, ChainResult } from '../run/chain-plan';
import type { Session } from '../run/session';
import { Layout } from '../values/layout';
import type { Row } from '../values/value';
import { flawedSettings, noteFlaws } from '../variables/settings-file';
import { systemProperties } from '../variables/system-properties';

/**
 * Gives nothing if a row is faulty or draws a warning. The caller then does that part itself, and
 * so reports it as ever.
 */
export type ChainFunction = (input: Buffer) => ChainResult | undefined;

export function planChain(steps: readonly StepRun[], encodes: boolean, input?: Layout): ChainPlan {
  const [{ run, variables }] = steps;
  const { name, origin } = run.definition;
  const last = steps[steps.length - 1];
  const text = (tag: string, value: string): XmlNode => new XmlNode(tag, value);
  const hops = steps
    .slice(1)
    .map((to, at) => new XmlNode('hop', '', [text('from', steps[at].name), text('to', to.name)]));
  const single = [
    text('copies', '1'),
    text('partitioning', ''),
    new XmlNode('GUI', '', [text('draw', 'Y')]),
  ];
  const nodes = steps.map(
    ({ definition: { node } }) => new XmlNode('step', '', [...single, ...node.children]),
  );
  const root = new XmlNode('transformation', '', [
    new XmlNode('info', '', [text('name', name)]),
    new XmlNode('order', '', hops),
    ...nodes,
  ]);
  const place = { file: origin.file?.uri, repositoryDirectory: origin.repositoryDirectory };
  return {
    xml: root.toString(),
    ...place,
    input: input?.columns,
    encodes,
    allowsSome: !run.session.allowances.isEmpty,
    wanted: last.output.layout?.names.map((_, at) => last.isWanted(at)) ?? [],
    variables: [...variables],
    flaws: [...flawedSettings],
    properties: [...systemProperties],
  };
}

function decline(): never {
  throw new KettleError('this part is to be done the ordinary way');
}

/** Only the ordinary way knows what is allowed in which step, and counts it. */
const DECLINING: GuardScope = { allows: decline, count: decline };

function applyMap(body: Extract<Body, { kind: 'map' }>, batch: Row[]): Row[] {
  let kept = 0;
  for (const row of batch) {
    const given = body.apply(row);
    if (given !== null) {
      batch[kept++] = given ?? row;
    }
  }
  batch.length = kept;
  return batch;
}

function chainFunction(steps: readonly StepRun[], plan: ChainPlan): ChainFunction {
  return (input) => {
    const counts = steps.map(() => 0);
    const rows: Row[] = [];
    const encoded: Buffer[] = [];
    const pass = (batch: Row[]): void => {
      for (const [at, { body, input: inlet }] of steps.entries()) {
        if (inlet.channels.length > 0) {
          batch = inlet.adapt(inlet.channels[0], batch);
        }
        if (body?.kind === 'map') {
          batch = applyMap(body, batch);
        }
        counts[at] += batch.length;
      }
      const { body } = steps[steps.length - 1];
      if (plan.encodes && body?.kind === 'stream' && body.bulk) {
        encoded.push(Buffer.from(body.bulk.encode(batch)));
      } else {
        rows.push(...batch);
      }
    };
    try {
      const { body } = steps[0];
      let lines: number | undefined = 0;
      if (body?.kind === 'stream') {
        lines = body.parseBlock?.(input, pass);
      } else {
        pass(decodeRows(input));
      }
      return lines === undefined
        ? undefined
        : { lines, counts, bytes: plan.encodes ? Buffer.concat(encoded) : encodeRows(rows) };
    } catch {
      return undefined;
    }
  };
}

/** Prepares the steps without opening them. Undefined if one of them cannot do without that. */
async function prepareChain(
  plan: ChainPlan,
  { steps, entries, loader }: Session,
): Promise<ChainFunction | undefined> {
  const origin = {
    label: '',
    file: plan.file ? resolveFile(plan.file) : undefined,
    repositoryDirectory: plan.repositoryDirectory,
  };
  const definition = readDefinition(
    parseXml(plan.xml, 'a chain of steps'),
    origin,
    'transformation',
  );
  const settings = { batchSize: 250 };
  const session = { steps, entries, loader, settings, allowances: new Allowances() };
  const log = new Logger('', 'Nothing');
  log.onWarning(decline);
  const run = new TransformationRun(definition, {
    session,
    log,
    variables: plan.variables,
  });
  if (plan.input) {
    run.feed(definition.steps[0].name, new Layout(plan.input));
  }
  try {
    if (!(await run.build())) {
      return undefined;
    }
    for (const step of run.steps) {
      await step.prepareEarly();
    }
    run.steps[run.steps.length - 1].wantedOutside = plan.wanted;
    return run.steps.every(({ body }) => body) ? chainFunction(run.steps, plan) : undefined;
  } catch {
    return undefined;
  }
}

export async function buildChain(
  plan: ChainPlan,
  session: Session,
): Promise<ChainFunction | undefined> {
  noteFlaws(plan.flaws);
  if (!plan.allowsSome) {
    return prepareChain(plan, session);
  }
  const apply = await withinScope(DECLINING, () => prepareChain(plan, session));
  return apply && ((input) => withinScope(DECLINING, () => apply(input)));
}
