import { DefinitionError } from '../errors';
import type { VirtualFile } from '../files/virtual-file';
import { sameName } from '../names';
import { toInt } from '../values/java-text';
import type { Damage } from './damage';
import type { XmlNode } from './xml';

/** Where a definition came from: a file, or a directory of a repository. */
export interface Origin {
  /** Names it in messages. */
  readonly label: string;
  readonly file?: VirtualFile;
  readonly repositoryDirectory?: string;
}

export interface Parameter {
  readonly name: string;
  readonly default: string;
  readonly description: string;
}

interface Common {
  readonly name: string;
  readonly origin: Origin;
  /** The whole document, for settings that have their own declarations, such as connections. */
  readonly node: XmlNode;
  readonly damage: readonly Damage[];
  readonly parameters: readonly Parameter[];
}

export interface Partitioning {
  readonly method: string;
  readonly schema: string;
  readonly field: string;
}

export interface StepDefinition {
  readonly name: string;
  readonly type: string;
  readonly node: XmlNode;
  /** May be a variable. */
  readonly copies: string;
  /** Deals its rows to the next steps in turn, instead of copying them to all. */
  readonly distributes: boolean;
  readonly partitioning?: Partitioning;
  /** Its `<error>` element, if error handling is on. */
  readonly errorHandling?: XmlNode;
}

export interface Hop<T> {
  readonly from: T;
  readonly to: T;
  readonly enabled: boolean;
}

export interface TransformationDefinition extends Common {
  readonly kind: 'transformation';
  readonly steps: readonly StepDefinition[];
  readonly hops: readonly Hop<StepDefinition>[];
}

export interface EntryDefinition {
  readonly name: string;
  /** Tells apart the copies of one entry. */
  readonly nr: number;
  readonly type: string;
  readonly node: XmlNode;
  /** The entries after it run at the same time. */
  readonly parallel: boolean;
}

export interface JobHop extends Hop<EntryDefinition> {
  readonly when: 'always' | 'success' | 'failure';
}

export interface JobDefinition extends Common {
  readonly kind: 'job';
  readonly entries: readonly EntryDefinition[];
  readonly hops: readonly JobHop[];
}

export type Definition = TransformationDefinition | JobDefinition;
export type DefinitionKind = Definition['kind'];
export type DefinitionOf<K extends DefinitionKind> = Extract<Definition, { kind: K }>;

function readCommon(
  node: XmlNode,
  settings: XmlNode | undefined,
  origin: Origin,
): Omit<Common, 'damage'> {
  const parameters = (settings?.all('parameters/parameter') ?? []).map((parameter) => ({
    name: parameter.get('name'),
    default: parameter.get('default_value'),
    description: parameter.get('description'),
  }));
  return {
    name: settings?.get('name') || (origin.file?.baseName.replace(/\.\w+$/, '') ?? ''),
    origin,
    node,
    parameters,
  };
}

function readHops<T extends { readonly name: string }>(
  nodes: readonly XmlNode[],
  end: (hop: XmlNode, side: 'from' | 'to') => T | undefined,
  damage: Damage[],
): (Hop<T> & { node: XmlNode })[] {
  return nodes.flatMap((node) => {
    const from = end(node, 'from');
    const to = end(node, 'to');
    const enabled = node.get('enabled') === '' || node.isYes('enabled');
    if (from && to) {
      return [{ from, to, enabled, node }];
    }
    const known = from ?? to;
    const lost = node.get(from ? 'to' : 'from');
    if (enabled && known && lost) {
      damage.push({ part: known.name, lost });
    }
    return [];
  });
}

function readStep(node: XmlNode, errors: readonly XmlNode[]): StepDefinition {
  const name = node.get('name');
  const [method, schema, field] = ['method', 'schema_name', 'field_name'].map((tag) =>
    node.get(`partitioning/${tag}`),
  );
  return {
    name,
    type: node.get('type'),
    node,
    copies: node.get('copies'),
    distributes: node.get('distribute') === '' || node.isYes('distribute'),
    partitioning:
      /^(none|)$/i.test(method) || schema === '' ? undefined : { method, schema, field },
    errorHandling: errors.findLast((error) => sameName(error.get('source_step'), name)),
  };
}

function readTransformation(node: XmlNode, origin: Origin): TransformationDefinition {
  const errors = node.all('step_error_handling/error').filter((error) => error.isYes('is_enabled'));
  const damage: Damage[] = [];
  const steps = new Map<string, StepDefinition>();
  for (const saved of node.all('step')) {
    const step = readStep(saved, errors);
    // Of two steps with one name, the later replaces the earlier.
    const twin = steps.get(step.name.toLowerCase());
    if (twin && String(twin.node) !== String(saved)) {
      damage.push({ part: step.name });
    }
    steps.set(step.name.toLowerCase(), step);
  }
  const hops = readHops(
    node.all('order/hop'),
    (hop, side) => steps.get(hop.get(side).toLowerCase()),
    damage,
  );
  return {
    ...readCommon(node, node.find('info'), origin),
    kind: 'transformation',
    damage,
    steps: [...steps.values()],
    hops,
  };
}

function readJob(node: XmlNode, origin: Origin): JobDefinition {
  const originals = new Map<string, XmlNode>();
  const copies = new Map<string, EntryDefinition>();
  for (const entry of node.all('entries/entry')) {
    const name = entry.get('name');
    const nr = toInt(entry.get('nr'), 0);
    // All copies of an entry have the options of the first.
    const original = (nr > 0 ? originals.get(name) : undefined) ?? entry;
    originals.set(name, original);
    copies.set(`${nr} ${name.toLowerCase()}`, {
      name,
      nr,
      type: entry.get('type'),
      node: original,
      parallel: entry.isYes('parallel'),
    });
  }
  const damage: Damage[] = [];
  const ends = readHops(
    node.all('hops/hop'),
    (hop, side) => copies.get(`${toInt(hop.get(`${side}_nr`), 0)} ${hop.get(side).toLowerCase()}`),
    damage,
  );
  const hops = ends.map(({ node: hop, ...rest }): JobHop => {
    const onSuccess = hop.get('evaluation') === '' || hop.isYes('evaluation');
    const outcome = onSuccess ? 'success' : 'failure';
    return { ...rest, when: hop.isYes('unconditional') ? 'always' : outcome };
  });
  return {
    ...readCommon(node, node, origin),
    kind: 'job',
    damage,
    entries: [...copies.values()],
    hops,
  };
}

/** The definition in a document. With a `kind`, the other one is refused. */
export function readDefinition<K extends DefinitionKind>(
  node: XmlNode,
  origin: Origin,
  kind?: K,
): DefinitionOf<K> {
  const found = (['job', 'transformation'] as const).find((tag) => node.is(tag));
  if (!found) {
    throw new DefinitionError(
      `${origin.label} is neither a transformation nor a job: its root element is <${node.name}>`,
    );
  }
  if (kind && found !== kind) {
    throw new DefinitionError(
      `${origin.label} is a ${found}, not a ${kind}; ${found === 'job' ? 'kitchen' : 'pan'} runs it`,
    );
  }
  return (
    found === 'job' ? readJob(node, origin) : readTransformation(node, origin)
  ) as DefinitionOf<K>;
}
