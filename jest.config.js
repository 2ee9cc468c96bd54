export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      '@swc/jest',
      { jsc: { target: 'es2022', experimental: { keepImportAttributes: true } } },
    ],
  },
  globalSetup: '<rootDir>/test/support/set-up.mjs',
  testTimeout: 120_000,
  maxWorkers: 2,
  maxConcurrency: 2,
};
