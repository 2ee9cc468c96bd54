export type FindingCode =
  | 'unreadable'
  | 'unsupported'
  | 'loop'
  | 'invalid'
  | 'unknown-field'
  | 'mixed-layouts'
  | 'missing-file'
  | 'called-file'
  | 'connection'
  | 'undefined-variable'
  | 'windows-path'
  | 'suspicious-mask';

/** Its form is that of `-check -json`. */
export interface Finding {
  /** An error fails a run that gets there. A warning may, depending on the site or the data. */
  readonly severity: 'error' | 'warning' | 'info';
  readonly code: FindingCode;
  /** Such as `step "Read"`; empty for the file as a whole. */
  readonly where: string;
  readonly message: string;
}

/** It keeps the file from running on any site. */
export function blocks({ code }: Finding): boolean {
  return code === 'unreadable' || code === 'unsupported';
}
