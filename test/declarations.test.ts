import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import type { Option, Spec } from '../src/core/model/options';
import { repositoryCodes } from '../src/core/model/repository-codes';
import { entries } from '../src/entries';
import { steps } from '../src/steps';
import { ROOT } from './support/sandbox';

/** What Kettle 9.3 saves for each type: the XML path of each option and its code in a database repository. */
const saved = fs
  .readFileSync(`${ROOT}/fixtures/conformance/repository/attribute-codes.tsv`, 'utf8')
  .split('\n')
  .map((line) => line.split('\t'))
  .map(([kind, type, path, code]) => ({ kind, type, path, code }));

function declared(spec: Spec, parents: string[] = []): { path: string; option: Option; parents: string[] }[] {
  return Object.values(spec).flatMap((option) =>
    [option.tag, ...(option.was ?? [])].flatMap((tag) => {
      if (option.fields) return declared(option.fields, [...parents, tag]);
      const path = [...parents, tag].filter((part) => part !== '.').join('/');
      return [{ path: path.toLowerCase(), option, parents }];
    }),
  );
}

const types = [
  ...Object.entries(steps).map(([id, load]) => ({ kind: 'step', id, load })),
  ...Object.entries(entries).map(([id, load]) => ({ kind: 'job entry', id, load })),
];

test.each(types)(
  'the $kind $id declares all that Spoon saves, with its repository code',
  async ({ kind, id, load }) => {
    const options = declared((await load()).default.options);
    const rows = saved.filter((row) => row.kind === kind && row.type === id && row.path !== '?');
    const problems = rows.flatMap(({ path, code }) => {
      const tag = path.toLowerCase();
      const exact = options.filter((candidate) => candidate.path === tag);
      // These kinds read whole elements, or numbered tags beside the others.
      const covering = options.filter(
        ({ option, path: above }) =>
          ['custom', 'ignored', 'unsupported'].includes(option.kind) &&
          (tag.startsWith(`${above}/`) || (above === '' && /\d$/.test(tag))),
      );
      // A list that was saved without items shows only its own tag.
      if (code === '?' && options.some((candidate) => candidate.path.startsWith(`${tag}/`))) return [];
      if (exact.length + covering.length === 0) return [`<${path}> is not declared`];
      const stored = exact.filter(({ option }) => option.kind !== 'ignored');
      const codes = stored
        .flatMap(({ option, parents }) => repositoryCodes(option, parents))
        .map((known) => known.replace('#', '0'));
      return code === '?' || stored.length === 0 || codes.some((known) => known.toLowerCase() === code.toLowerCase())
        ? []
        : [`<${path}> needs repository: '${code}'`];
    });
    expect(problems).toEqual([]);
  },
);
