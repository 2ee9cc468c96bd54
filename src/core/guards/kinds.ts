/** The kinds of harm that the guards keep away. Each is a name for -allow; see docs/guards.md. */
export const GUARD_KINDS = [
  'clobbered-files',
  'cut-values',
  'garbled-text',
  'ignored-failures',
  'ignored-settings',
  'misfit-input',
  'misread-values',
  'missing-input',
  'unescaped-values',
  'unsorted-rows',
  'untrusted-servers',
] as const;

export type GuardKind = (typeof GUARD_KINDS)[number];

/**
 * What a guard fails. An error hop or "ignore errors" can take a `row`, but not a `run`. `start` is
 * for what is known before any row moves.
 */
export type Reach = 'row' | 'run' | 'start';

/** Where a guard is met. Outside any definition, both are empty. */
export interface GuardPlace {
  /** The label of the transformation or job. */
  readonly file: string;
  /** The name of the step or entry. */
  readonly step: string;
}

export const NOWHERE: GuardPlace = { file: '', step: '' };
