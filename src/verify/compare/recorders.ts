/**
 * Adds recorders to the peer's copy, made of steps that every Kettle has. Serialize to file keeps
 * each value as it is.
 *
 *     step → fork → dealer → the steps that followed
 *              └→ [parser] → Serialize to file
 */
import fs from 'node:fs';
import path from 'node:path';
import { createGunzip } from 'node:zlib';
import { pipeline } from 'node:stream';
import type { StepRun } from '../../core/engine/step-run';
import { KettleError } from '../../core/errors';
import type { TransformationDefinition } from '../../core/model/definition';
import { readOptions } from '../../core/model/options';
import { XmlNode } from '../../core/model/xml';
import { sameName } from '../../core/names';
import { Layout } from '../../core/values/layout';
import { type BinaryRows, openBinaryRows } from '../../formats/binary-rows/read';
import { type Cell, cellsOf } from '../rows/cell-text';
import type { Table } from '../rows/compare-rows';
import type { Recording } from '../trial';
import type { Stream } from './streams';
import {
  element,
  leavesOf,
  stepLike,
  type Tags,
  withChildren,
  withTags,
  withTexts,
} from './xml-edits';

const nameOf = ({ id, step }: Stream, role: string): string => `${step.name} (${role} ${id})`;

function cubeFile(folder: string, { id }: Stream, copy: number | string): string {
  return path.join(folder, `${id}-${copy}.cube`);
}

/** The texts in a step's settings that name a neighbour, and not a field that is called alike. */
function referencesTo(neighbour: string, step: StepRun): XmlNode[] {
  const { type, variables, definition } = step;
  const candidates = leavesOf(definition.node).filter(({ text }) => sameName(text, neighbour));
  const namedIn = (node: XmlNode): string => {
    const options = readOptions(type.options, node, variables);
    return JSON.stringify([type.infoSteps?.(options, []), type.targetSteps?.(options)]);
  };
  const before = namedIn(definition.node);
  const proven = candidates.filter((candidate) => {
    try {
      const changed = withTexts(definition.node, (leaf) => (leaf === candidate ? '?' : leaf.text));
      return namedIn(changed) !== before;
    } catch {
      return false;
    }
  });
  // Join rows and Metadata injection read all their senders apart, whichever they name.
  return [...proven, ...candidates.filter(({ name }) => /^(main|source_step)$/i.test(name))];
}

/** Has Kettle itself parse the lazy fields, on a copy of the rows. */
function parserOf({ givenLayout, unreadable }: Recording): Tags | undefined {
  const lazy = givenLayout.columns.filter((column) => column.lazy);
  const meta = lazy
    .filter(({ name }) => !unreadable.has(name))
    .map(({ name }) => ({
      name,
      type: '-',
      length: '-2',
      precision: '-2',
      storage_type: 'normal',
    }));
  const remove = [...unreadable].map((name) => ({ name }));
  return lazy.length > 0 ? { type: 'SelectValues', fields: { remove, meta } } : undefined;
}

export function withRecorders(
  definition: TransformationDefinition,
  streams: readonly Stream[],
  recordings: ReadonlyMap<string, Recording>,
  folder: string,
): XmlNode {
  const added: XmlNode[] = [];
  const hops: Tags[] = definition.hops
    .filter(({ enabled }) => !enabled)
    .map(({ from, to }) => ({ from: from.name, to: to.name, enabled: 'N' }));
  const renamed = new Map<XmlNode | undefined, string>();
  for (const stream of streams) {
    const { step, receivers, kind } = stream;
    const follow = (from: string, role: string, tags: Tags): string => {
      const name = nameOf(stream, role);
      added.push(stepLike(step.definition.node, { name, ...tags }));
      hops.push({ from, to: name, enabled: 'Y' });
      return name;
    };
    const fork = follow(step.name, 'fork', { type: 'Dummy', distribute: 'N' });
    const parser = parserOf(recordings.get(stream.id) as Recording);
    follow(parser ? follow(fork, 'parser', parser) : fork, 'recorder', {
      type: 'CubeOutput',
      file: { name: cubeFile(folder, stream, step.copies > 1 ? '${Internal.Step.CopyNr}' : 0) },
    });
    const dealer = receivers.length > 0 ? follow(fork, 'dealer', { type: 'Dummy' }) : '';
    for (const to of receivers) {
      hops.push({ from: dealer, to, enabled: 'Y' });
      for (const leaf of referencesTo(step.name, step.run.copiesOf(to)[0])) {
        renamed.set(leaf, dealer);
      }
    }
    if (kind === 'errors') {
      renamed.set(step.definition.errorHandling?.find('target_step'), fork);
    }
    for (const leaf of kind === 'chosen' ? referencesTo(receivers[0], step) : []) {
      renamed.set(leaf, fork);
    }
  }
  const root = withTexts(definition.node, (leaf) => renamed.get(leaf) ?? leaf.text);
  return withChildren(withTags(root, { order: element('order', { hop: hops }) }), [], added);
}

async function openCube(file: string): Promise<BinaryRows> {
  if (!fs.existsSync(file)) {
    throw new KettleError('the peer has recorded nothing for it');
  }
  const open = (hasCollators: boolean): Promise<BinaryRows> =>
    openBinaryRows(
      pipeline(fs.createReadStream(file), createGunzip(), () => undefined),
      "the peer's recording",
      { hasCollators },
    );
  return open(true).catch(() => open(false));
}

/** What the peer has recorded of a stream. The layout is empty if there was no row. */
export async function readRecorded(
  folder: string,
  stream: Stream,
): Promise<{ layout: Layout; table: () => Table }> {
  const files = stream.outlets.map((_, copy) => cubeFile(folder, stream, copy));
  let layout = Layout.EMPTY;
  for (const file of files) {
    const cube = await openCube(file);
    const first = await cube.next(1).finally(() => cube.close());
    layout = first.length > 0 ? cube.layout : layout;
  }
  async function* rows(): AsyncIterable<Cell[][]> {
    for (const file of files) {
      const cube = await openCube(file);
      const toCells = cellsOf(cube.layout);
      try {
        for (let batch = await cube.next(1000); batch.length > 0; batch = await cube.next(1000)) {
          yield batch.map(toCells);
        }
      } finally {
        await cube.close();
      }
    }
  }
  return { layout, table: () => ({ columns: layout.names, rows: rows() }) };
}
