/** What Kettle writes although no parser reads it. */
import { quote } from '../../../core/errors';
import { defineGuard } from '../../../core/guards';

export const unfitName = defineGuard<{ name: string }>({
  kind: 'unescaped-values',
  fails: 'run',
  sentence: ({ name }) =>
    `${quote(name)} cannot be a name in XML, so the file would not be well-formed; ` +
    'give the element another name',
});

export const repeatedAttribute = defineGuard<{ name: string }>({
  kind: 'unescaped-values',
  fails: 'run',
  sentence: ({ name }) =>
    `the attribute ${quote(name)} is listed twice, so the file would not be well-formed; ` +
    'give one another name',
});

export const unfitCharacter = defineGuard<{ value: string; character: string }>({
  kind: 'unescaped-values',
  fails: 'run',
  sentence: ({ value, character }) =>
    `${quote(value)} holds ${character}, which XML does not allow; remove it first`,
});
