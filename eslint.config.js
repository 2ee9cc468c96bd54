import js from '@eslint/js';
import tseslint from 'typescript-eslint';
import { rules } from './scripts/lint/rules.mjs';

export default tseslint.config(
  { ignores: ['dist', 'fixtures', 'coverage', 'release', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      'no-control-regex': 'off',
      'require-yield': 'off',
      'no-duplicate-imports': 'error',
      'one-var': ['error', 'never'],
      'no-nested-ternary': 'error',
      'no-sequences': ['error', { allowInParentheses: false }],
      curly: 'error',
      eqeqeq: 'error',
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { project: { rules } },
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'project/layers': 'error',
      'project/circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  { files: ['bin/**'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
