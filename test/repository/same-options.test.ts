/**
 * Every type reads the same options from a file and from a database repository that holds them
 * under Kettle's codes. If 0 is read in the place of a default, or nothing in the place of 0, the
 * option needs `storedAs`; otherwise `repository` or `restore`.
 */
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import type { Repository } from '../../src';
import { savedOptions } from '../../src/core/model/option-walk';
import type { Option, Spec } from '../../src/core/model/options';
import { XmlNode } from '../../src/core/model/xml';
import { Variables } from '../../src/core/variables/variables';
import { ScratchRepository } from '../support/repository';
import { allTypes, savedTags } from '../support/types';

const SEED = 20_930;
const SAMPLES = 16;

/** These are rewritten on purpose, and have tests of their own: calls, and Calculator's old format. */
const REREAD =
  /^Calculator .*(mask|(decimal|grouping)_symbol)$|( specification_method|_object_id)$|^(TRANS|JOB|Mapping|SimpleMapping|SingleThreader|MetaInject|\w+Executor) filename$/;

type Saved = (typeof savedTags)[number];

/** A tag and a code that the table could not pair belong together if the code ends with the tag. */
function savedBy(kind: string, type: string): Saved[] {
  const rows = savedTags.filter((row) => row.kind === kind && row.type === type);
  return rows.flatMap((row) => {
    if (row.code !== '?') {
      return row.path === '?' || row.storedAs === 'condition id' ? [] : [row];
    }
    const tag = row.path.split('/').at(-1)!.toLowerCase();
    const other = rows.find(({ path, code }) => path === '?' && code.toLowerCase().endsWith(tag));
    return other ? [{ ...other, path: row.path }] : [];
  });
}

/** The option that reads a path, and the depths of the elements on that path that repeat. */
function readerOf(
  spec: Spec,
  path: string,
  above: string[] = [],
): { option: Option; repeats: number[] } | undefined {
  for (const option of Object.values(spec)) {
    const tags = [...above, ...option.tag.split('/')].filter((tag) => tag !== '.');
    const here = tags.join('/').toLowerCase();
    const isBelow = here === '' || path.toLowerCase().startsWith(`${here}/`);
    if (option.fields) {
      const found = readerOf(option.fields, path, tags);
      const own = { list: [tags.length - 1], parallel: [tags.length] }[option.kind as string] ?? [];
      if (found) {
        return { ...found, repeats: [...own, ...found.repeats] };
      }
    } else if (
      path.toLowerCase() === here ||
      (option.kind === 'custom' && isBelow && (here || /\d$/.test(path)))
    ) {
      return { option, repeats: [] };
    }
  }
  return undefined;
}

function textsFor({ kind, choices }: Option, { storedAs }: Saved): string[] {
  if (kind === 'connection') {
    return ['one', 'two', ''];
  }
  if (kind === 'flag' || storedAs === 'boolean') {
    return ['Y', 'N'];
  }
  if (storedAs === 'integer') {
    return choices?.filter((code) => /^\d+$/.test(code)).concat('0') ?? ['0', '0', '1', '2', '-1'];
  }
  if (choices) {
    return [...choices];
  }
  return kind === 'integer'
    ? ['', '', '0', '7', '${n}']
    : ['', '0', '2', 'a', 'b <&> c', 'String', ' é\n'];
}

interface Tree {
  text: string;
  children: Map<string, Tree[]>;
}

function put(tree: Tree, [[tag, index], ...rest]: [string, number][], text: string): void {
  const siblings = tree.children.get(tag) ?? [];
  tree.children.set(tag, siblings);
  siblings[index] ??= { text: '', children: new Map() };
  if (rest.length > 0) {
    put(siblings[index], rest, text);
  } else {
    siblings[index].text = text;
  }
}

const toNode = (name: string, { text, children }: Tree): XmlNode =>
  new XmlNode(
    name,
    text,
    [...children].flatMap(([tag, all]) => all.map((child) => toNode(tag, child))),
  );

/** One random set of options, as an element and as attributes. */
function sample(spec: Spec, saved: Saved[], seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 997 });
  let turn = 0;
  const pick = <T>(choices: readonly T[]): T =>
    choices[numbers[turn++ % numbers.length] % choices.length];
  const chosen = new Map<string, any>();
  const once = <T>(key: string, choices: readonly T[]): T =>
    chosen.get(key) ?? chosen.set(key, pick(choices)).get(key);
  const tree: Tree = { text: '', children: new Map() };
  const attributes = new Map<string, { row: Saved; code: string; nr: number; text: string }>();
  for (const row of saved) {
    const reader = readerOf(spec, row.path);
    if (!reader || REREAD.test(`${row.type} ${row.path}`)) {
      continue;
    }
    const { option, repeats } = reader;
    const tags = row.path.split('/');
    const length = (depth: number) => {
      const isParallel = depth === tags.length - 1 && option.tag !== '.';
      return once(
        `# ${tags.slice(0, isParallel ? depth : depth + 1)}`,
        depth === repeats[0] ? [0, 1, 2, 3] : [1, 2],
      );
    };
    const [outer = 1, inner = 1] = repeats.map(length);
    for (let nr = 0; nr < outer; nr++) {
      for (let at = 0; at < inner; at++) {
        const code =
          repeats.length > 1
            ? row.code.replace(/\d+$/, (first) => String(Number(first) + at))
            : row.code;
        // Where Kettle itself keeps one value for a whole list or for two tags, the file agrees
        // with that.
        const storedNr = row.numbered === 'Y' ? nr : 0;
        const earlier = attributes.get(`${code} ${storedNr}`)?.text;
        const text = earlier ?? once(`${row.path} ${nr} ${at}`, textsFor(option, row));
        put(
          tree,
          tags.map((tag, depth) => [tag, [nr, at][repeats.indexOf(depth)] ?? 0]),
          text,
        );
        attributes.set(`${code} ${storedNr}`, { row, code, nr: storedNr, text });
      }
    }
  }
  return { node: toNode('step', tree), attributes: [...attributes.values()] };
}

const isSettled = ({ tag }: Option) => /^(specification_method|conversion_mask)$/.test(tag);

/** Each option's value or refusal, by itself, so that one refusal hides nothing. */
function valuesIn(spec: Spec, node: XmlNode): string[] {
  const show = (_: string, value: unknown) =>
    typeof value === 'bigint' || value instanceof RegExp ? String(value) : value;
  return [...savedOptions(spec, node)].flatMap(({ option, parent }) => {
    if (
      option.kind === 'ignored' ||
      option.repository === false ||
      isSettled(option) ||
      option.kind === 'group'
    ) {
      return [];
    }
    if (option.fields) {
      return option.kind === 'list'
        ? [`${option.tag}: ${parent.all(option.tag).length} items`]
        : [];
    }
    const where = `${parent === node ? '' : `${parent.name}/`}${option.tag}`;
    try {
      return [`${where} = ${JSON.stringify(option.read(parent, new Variables()), show)}`];
    } catch (error) {
      return [`${where} fails: ${error}`];
    }
  });
}

const types = allTypes.filter(({ kind, id }) => savedBy(kind, id).length > 0);
const files = new Map<string, XmlNode[]>();
let repository: Repository;

beforeAll(async () => {
  const scratch = new ScratchRepository();
  const ids: Record<string, number> = {
    one: scratch.connection('one'),
    two: scratch.connection('two'),
    '': -1,
  };
  scratch.database.exec('begin');
  for (const { kind, id, load } of types) {
    const { options } = (await load()).default;
    const owner = scratch.add(kind === 'step' ? 'transformation' : 'job', {
      name: id,
      id_directory: 0,
    });
    const samples = Array.from({ length: SAMPLES }, (_, at) =>
      sample(options, savedBy(kind, id), SEED + at),
    );
    files.set(
      kind + id,
      samples.map(({ node }) => node),
    );
    for (const [at, { attributes }] of samples.entries()) {
      const [table, keys]: [string, Record<string, number>] =
        kind === 'step'
          ? ['step', { id_transformation: owner, id_step: scratch.step(owner, `s${at}`, id) }]
          : ['jobentry', { id_job: owner, id_jobentry: scratch.entry(owner, `e${at}`, id)[0] }];
      for (const { row, code, nr, text } of attributes) {
        const value = { 'database id': ids[text], integer: Number(text) }[row.storedAs] ?? text;
        scratch.attribute(table, keys, code, value, nr);
      }
    }
  }
  scratch.database.exec('commit');
  repository = await scratch.open();
}, 120_000);
afterAll(() => repository.close());

test.each(types)('the $kind $id', async ({ kind, id, load }) => {
  const { options } = (await load()).default;
  const definition = (await repository.load(kind === 'step' ? 'transformation' : 'job', '/', id))!;
  const stored = definition.kind === 'job' ? definition.entries : definition.steps;
  expect(stored).toHaveLength(SAMPLES);
  for (const [at, node] of files.get(kind + id)!.entries()) {
    expect(valuesIn(options, stored[at].node)).toEqual(valuesIn(options, node));
  }
});
