/** Describes a chain of steps as plain data, and builds it again as a function. */
import type { Body } from '../engine/body';
import { neededBy, wantedOf, writerAtEnd } from '../engine/chains';
import { Packer, unpacker } from '../engine/packed-rows';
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

/** Fewer rows at a time stay in the processor's cache, and die young. */
const BATCH_SIZE = 250;

/**
 * Takes a block, or rows that are packed or not. With `isLocal`, it does not pack the rows that it
 * gives. It gives nothing if a row is faulty or draws a warning: the caller then does that part
 * itself, and so reports it as ever.
 */
export type ChainFunction = (input: Buffer | Row[], isLocal?: boolean) => ChainResult | undefined;

export function planChain(steps: readonly StepRun[]): ChainPlan {
  const [head] = steps;
  const { run, variables } = head;
  const { name, origin } = run.definition;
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
    input: head.hasInput ? head.input.actual.columns : undefined,
    sent: neededBy(head),
    allowsSome: !run.session.allowances.isEmpty,
    wanted: steps.map(wantedOf),
    firstRows: steps.map(({ link: { firstRow } }) => (firstRow ? encodeRows([firstRow]) : null)),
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
  const [{ body: first }] = steps;
  const writer = writerAtEnd(steps);
  const packer = writer ?? Packer.ofValues(plan.wanted[steps.length - 1]);
  const unpack = unpacker(plan.sent);

  /** Gives the lines of a block, or undefined if it is irregular. */
  function read(input: Buffer | Row[], pass: (batch: Row[]) => void): number | undefined {
    if (Array.isArray(input)) {
      // The rows must stay as they are, in case the ordinary way is needed.
      for (let at = 0; at < input.length; at += BATCH_SIZE) {
        pass(input.slice(at, at + BATCH_SIZE).map((row) => row.slice()));
      }
      return 0;
    }
    if (first?.kind === 'stream') {
      return first.parseBlock?.(input, pass);
    }
    for (const batch of unpack(input, BATCH_SIZE)) {
      pass(batch);
    }
    return 0;
  }

  return (input, isLocal = false) => {
    const counts = steps.map(() => 0);
    const batches: Row[][] | undefined = isLocal && !writer ? [] : undefined;
    const pass = (batch: Row[]): void => {
      for (const [at, { body, input: inlet }] of steps.entries()) {
        if (at > 0) {
          batch = inlet.adapt(inlet.channels[0], batch);
        }
        if (body?.kind === 'map') {
          batch = applyMap(body, batch);
        }
        counts[at] += batch.length;
      }
      if (batches) {
        batches.push(batch);
      } else {
        packer.encode(batch);
      }
    };
    try {
      const lines = read(input, pass);
      const output = batches ?? new Uint8Array(packer.take());
      return lines === undefined ? undefined : { lines, counts, output };
    } catch {
      packer.take();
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
  const settings = { batchSize: BATCH_SIZE };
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
    for (const [at, step] of run.steps.entries()) {
      step.demand.adopt(plan.wanted[at]);
      await step.prepareEarly();
      const firstRow = plan.firstRows[at];
      if (firstRow && step.body?.kind === 'map') {
        applyMap(step.body, decodeRows(Buffer.from(firstRow)));
      }
    }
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
  return apply && ((input, isLocal) => withinScope(DECLINING, () => apply(input, isLocal)));
}
