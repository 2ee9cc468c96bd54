export type FindingCode =
  | 'unreadable'
  | 'unsupported'
  | 'loop'
  | 'invalid'
  | 'guard'
  | 'unknown-field'
  | 'mixed-layouts'
  | 'missing-file'
  | 'called-file'
  | 'connection'
  | 'jvm'
  | 'undefined-variable'
  | 'kettle-changed'
  | 'windows-path'
  | 'unread-setting'
  | 'aes-password'
  | 'suspicious-mask';

export interface Finding {
  /** An error fails a run that gets there. A warning may, depending on the site or the data. */
  readonly severity: 'error' | 'warning' | 'info';
  readonly code: FindingCode;
  /** Such as `step "Read"`; empty for the file as a whole. */
  readonly where: string;
  readonly message: string;
  /** For the count of what blocks files: the message without its place. Not in `-json`. */
  readonly reason?: string;
}

/** It keeps the file from running on any site. */
export function blocks({ code }: Finding): boolean {
  return code === 'unreadable' || code === 'unsupported';
}
