/** A step or entry with what it needs to run by itself, and the means to run it. */
import fs from 'node:fs';
import path from 'node:path';
import type { StepType } from '../../src/core/engine';
import type { EntryType } from '../../src/core/job';
import { readOptions } from '../../src/core/model/options';
import { type Traits, traitsOf } from '../../src/core/model/traits';
import { parseXml, XmlNode } from '../../src/core/model/xml';
import { Variables } from '../../src/core/variables/variables';
import { entries } from '../../src/entries';
import { steps } from '../../src/steps';
import { withItems, withText } from '../../src/steps/shared/edit-xml';
import { copyInputs } from '../conformance/case';
import { createDatabase, type ScratchDatabase } from '../conformance/databases';
import { entry, job, step, type Tags, xml } from '../support/definitions';
import { Sandbox } from '../support/sandbox';

export type Kind = 'step' | 'job entry';

export interface Sample {
  readonly label: string;
  readonly kind: Kind;
  /** The transformation or job that it is part of. */
  readonly root: XmlNode;
  readonly node: XmlNode;
  /** The folder of a recorded case. */
  readonly dir?: string;
  readonly files?: Readonly<Record<string, string | Buffer>>;
  readonly database?: { readonly kind: 'sqlite' | 'postgres'; readonly setup: string };
  /** The step whose rows are its input, where its type does not tell. */
  readonly input?: string;
  readonly isRandom?: boolean;
}

async function loadAll<T>(registry: Record<string, () => Promise<{ default: T }>>) {
  const types = new Map<string, T>();
  for (const [id, load] of Object.entries(registry)) {
    types.set(id, (await load()).default);
  }
  return types;
}

export const stepTypes = await loadAll<StepType>(steps);
export const entryTypes = await loadAll<EntryType>(entries);

export function typeOf(kind: Kind, id: string): StepType | EntryType | undefined {
  return kind === 'step' ? stepTypes.get(id) : entryTypes.get(id);
}

function optionsOf(kind: Kind, node: XmlNode) {
  return readOptions(typeOf(kind, node.get('type'))!.options, node, new Variables());
}

/** Throws for a type or an option that is refused. */
export function claimsOf(kind: Kind, node: XmlNode): Traits {
  return traitsOf(typeOf(kind, node.get('type'))!, optionsOf(kind, node));
}

export const element = (tag: string, tags: Tags): XmlNode => parseXml(xml({ [tag]: tags }), tag);

type Hop = readonly [from: string, to: string];

function hopsOf(root: XmlNode): Hop[] {
  const enabled = root.all('order/hop').filter((hop) => hop.get('enabled') !== 'N');
  return enabled.map((hop) => [hop.get('from'), hop.get('to')]);
}

function withHops(root: XmlNode, hops: readonly Hop[]): XmlNode {
  const nodes = hops.map(([from, to]) => element('hop', { from, to, enabled: true }));
  return withItems(root, 'order/hop', nodes);
}

/** The names of a step and of all whose rows reach it. */
export function feeding(root: XmlNode, name: string): Set<string> {
  const names = new Set([name]);
  const hops = hopsOf(root);
  for (const known of names) {
    hops.filter(([, to]) => to === known).forEach(([from]) => names.add(from));
  }
  return names;
}

/** Only a step and those that feed it, in one copy each. Dummies take the rows that they route. */
export function upTo(root: XmlNode, name: string): XmlNode {
  const kept = feeding(root, name);
  const nodes = root.all('step').map((node) => {
    if (!kept.has(node.get('name'))) {
      return element('step', step(node.get('name'), 'Dummy'));
    }
    return withItems(withText(node, 'copies', '1'), 'partitioning', []);
  });
  const handlers = root
    .all('step_error_handling/error')
    .filter((error) => kept.has(error.get('source_step')));
  const routes = (from: string) =>
    handlers.some((error) => error.get('source_step') === from) ||
    nodes.some((node) => node.get('name') === from && stepTypes.get(node.get('type'))?.targetSteps);
  const hops = hopsOf(root).filter(([from, to]) => kept.has(to) || routes(from));
  const unlogged = withItems(withHops(root, hops), 'info/log', []);
  return withItems(withItems(unlogged, 'step_error_handling/error', handlers), 'step', nodes);
}

/** The one step that gives a sample its input, apart from those that it looks rows up in. */
export function inputOf({ root, node, input }: Sample): string | undefined {
  const senders = hopsOf(root).flatMap(([from, to]) => (to === node.get('name') ? from : []));
  const infos = stepTypes.get(node.get('type'))?.infoSteps?.(optionsOf('step', node), senders);
  const main = senders.filter((sender) => !infos?.includes(sender));
  return input ?? (main.length === 1 ? main[0] : undefined);
}

/** Puts a step into the hop from `from` to `to`. Without `isFed`, it takes the place of `from`. */
export function inserted(root: XmlNode, [from, to]: Hop, added: Tags, isFed = true): XmlNode {
  const hops = hopsOf(root).flatMap((hop): Hop[] => {
    if (hop[0] !== from || hop[1] !== to) {
      return [hop];
    }
    const first: Hop[] = isFed ? [[from, added.name]] : [];
    return [...first, [added.name, to]];
  });
  return withItems(withHops(root, hops), 'step', [...root.all('step'), element('step', added)]);
}

/** The sample's job with no entry but the sample and a start. */
export function aloneInJob({ root, node }: Sample): XmlNode {
  const frame = parseXml(job([entry(node.get('name'), '')]), 'job');
  const [start] = frame.all('entries/entry');
  const alone = withItems(root, 'entries/entry', [start, withText(node, 'nr', '0')]);
  return withItems(withItems(alone, 'hops', frame.all('hops')), 'job-log-table', []);
}

const DUMP = `select relname, query_to_xml('select * from ' || c.oid::regclass, true, false, '')
  from pg_class c join pg_namespace n on n.oid = relnamespace
  where relkind in ('r', 'S') and nspname !~ '^(pg_|information_schema)' order by 1`;

/** A fresh folder and database for a sample. */
export class Site {
  private constructor(
    private readonly sample: Sample,
    readonly box: Sandbox,
    private readonly database?: ScratchDatabase,
  ) {}

  static async open(sample: Sample): Promise<Site> {
    const box = new Sandbox(sample.files);
    if (sample.dir) {
      copyInputs(sample.dir, box.dir);
    }
    const database = sample.database && (await createDatabase(sample.database.kind, box.dir));
    if (sample.database?.setup) {
      await database?.sql(sample.database.setup);
    }
    const folders = { DIR: box.dir, CASE: box.dir, OUT: box.path('out') };
    Object.assign(box.properties, folders, database?.properties);
    return new Site(sample, box, database);
  }

  /** Gives the rows of the step `tap` too. */
  run(root: XmlNode, tap?: string) {
    return this.box.run(root.toString(), { tap });
  }

  /** Every file, folder and table, apart from the definition that is run. */
  async contents(): Promise<Record<string, string>> {
    const contents: Record<string, string> = {};
    for (const name of fs.readdirSync(this.box.dir, { recursive: true }) as string[]) {
      const file = path.join(this.box.dir, name);
      if (!/^test\.k(tr|jb)$/.test(name)) {
        contents[name] = fs.statSync(file).isFile() ? fs.readFileSync(file, 'latin1') : '';
      }
    }
    if (this.sample.database?.kind === 'postgres') {
      contents['the database'] = await this.database!.sql(DUMP);
    }
    return contents;
  }

  async close(): Promise<void> {
    await this.database?.drop();
  }
}
