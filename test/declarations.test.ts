import { expect, test } from '@jest/globals';
import type { Option, Spec } from '../src/core/model/options';
import { repositoryCodes } from '../src/repository/database/repository-codes';
import { allTypes, savedTags } from './support/types';

function declared(
  spec: Spec,
  parents: string[] = [],
): { path: string; option: Option; parents: string[] }[] {
  return Object.values(spec).flatMap((option) =>
    [option.tag, ...(option.was ?? [])].flatMap((tag) => {
      if (option.fields) {
        return declared(option.fields, [...parents, tag]);
      }
      const path = [...parents, tag].filter((part) => part !== '.').join('/');
      return [{ path: path.toLowerCase(), option, parents }];
    }),
  );
}

test.each(allTypes)(
  'the $kind $id declares all that Spoon saves, with its repository code',
  async ({ kind, id, load }) => {
    const options = declared((await load()).default.options);
    const rows = savedTags.filter(
      (row) => row.kind === kind && row.type === id && row.path !== '?',
    );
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
      if (code === '?' && options.some((candidate) => candidate.path.startsWith(`${tag}/`))) {
        return [];
      }
      if (exact.length + covering.length === 0) {
        return [`<${path}> is not declared`];
      }
      const stored = exact.filter(({ option }) => option.kind !== 'ignored');
      const codes = stored
        .flatMap(({ option, parents }) => repositoryCodes(option, parents))
        .map((known) => known.replace('#', '0'));
      return code === '?' ||
        stored.length === 0 ||
        codes.some((known) => known.toLowerCase() === code.toLowerCase())
        ? []
        : [`<${path}> needs repository: '${code}'`];
    });
    expect(problems).toEqual([]);
  },
);
