import js from '@eslint/js';
import path from 'node:path';
import tseslint from 'typescript-eslint';

const RANK = { core: 0, steps: 1, entries: 1, repository: 1, inspect: 1 };

/**
 * Imports point one way: executables, then steps, entries, repository and inspect, then the core.
 */
const layers = {
  create(context) {
    const parts = (file) =>
      path.relative(path.join(import.meta.dirname, 'src'), file).split(path.sep);
    const from = parts(context.filename);
    const check = ({ source }) => {
      if (
        typeof source?.value !== 'string' ||
        !source.value.startsWith('.') ||
        !(from[0] in RANK)
      ) {
        return;
      }
      const to = parts(path.resolve(path.dirname(context.filename), source.value));
      const isRegistry = from.at(-1) === 'index.ts';
      if (
        to[0] === 'core' ||
        to.at(-1) === 'package.json' ||
        (to[0] === from[0] && (['repository', 'inspect'].includes(from[0]) || isRegistry))
      ) {
        return;
      }
      context.report({
        node: source,
        message: `${from[0]} may import only from the core; move what is shared there.`,
      });
    };
    return { ImportDeclaration: check, ImportExpression: check, ExportNamedDeclaration: check };
  },
};

export default tseslint.config(
  { ignores: ['dist', 'fixtures', 'coverage', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      'no-control-regex': 'off',
      'require-yield': 'off',
      eqeqeq: 'error',
    },
  },
  { rules: { 'no-duplicate-imports': 'error' } },
  {
    files: ['src/**/*.ts'],
    plugins: { project: { rules: { layers } } },
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'project/layers': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  { files: ['bin/**'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
