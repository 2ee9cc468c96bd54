import { maskSecrets } from './secrets';

export const LOG_LEVELS = [
  'Nothing',
  'Error',
  'Minimal',
  'Basic',
  'Detailed',
  'Debug',
  'Rowlevel',
] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LogRecord {
  readonly time: number;
  readonly level: LogLevel;
  readonly subject: string;
  readonly message: string;
  /** For a warning, its text. */
  readonly warning?: string;
  /** It must be seen even where standard output is discarded. */
  readonly isReport?: boolean;
}

export type LogListener = (record: LogRecord) => void;
export type WarningListener = (warning: string, subject: string) => void;

/** Makes a listener that writes each record as text. */
export type LogFormat = (write: (text: string) => void) => LogListener;

const WARNING = 'WARNING: ';

/**
 * One channel of the log. Its records reach its own listeners and those of every channel above it.
 */
export class Logger {
  private listeners: readonly LogListener[] = [];
  private warningListeners: readonly WarningListener[] = [];

  constructor(
    readonly subject: string,
    readonly level: LogLevel,
    readonly parent?: Logger,
  ) {}

  child(subject: string, level: LogLevel = this.level): Logger {
    return new Logger(subject, level, this);
  }

  /** Gives the function that ends the listening. */
  listen(listener: LogListener): () => void {
    this.listeners = [...this.listeners, listener];
    return () => void (this.listeners = this.listeners.filter((other) => other !== listener));
  }

  /** Hears of the warnings of this channel and those below it, whatever their levels. */
  onWarning(listener: WarningListener): void {
    this.warningListeners = [...this.warningListeners, listener];
  }

  /** Ask before building a costly message. */
  shows(level: LogLevel): boolean {
    return level !== 'Nothing' && LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(this.level);
  }

  write(level: LogLevel, message: string): void {
    if (this.shows(level)) {
      this.publish({
        time: Date.now(),
        level,
        subject: this.subject,
        message: maskSecrets(message),
      });
    }
  }

  /** Hands on a record as it is, such as one that was made in another process. */
  publish(record: LogRecord): void {
    for (const listener of this.listeners) {
      listener(record);
    }
    this.parent?.publish(record);
  }

  error(message: string): void {
    this.write('Error', message);
  }

  warn(message: string): void {
    const warning = maskSecrets(message);
    const { subject } = this;
    if (this.level !== 'Nothing') {
      this.publish({
        time: Date.now(),
        level: 'Minimal',
        subject,
        message: WARNING + warning,
        warning,
      });
    }
    this.announceWarning(warning, subject);
  }

  /** Tells those who hear of warnings, without logging it. */
  announceWarning(warning: string, subject: string): void {
    for (const listener of this.warningListeners) {
      listener(warning, subject);
    }
    this.parent?.announceWarning(warning, subject);
  }

  /** For what the user has asked to be told, at any level but Nothing. */
  report(message: string): void {
    if (this.level !== 'Nothing') {
      const { subject } = this;
      this.publish({
        time: Date.now(),
        level: 'Minimal',
        subject,
        message: maskSecrets(message),
        isReport: true,
      });
    }
  }

  minimal(message: string): void {
    this.write('Minimal', message);
  }

  basic(message: string): void {
    this.write('Basic', message);
  }

  detailed(message: string): void {
    this.write('Detailed', message);
  }

  debug(message: string): void {
    this.write('Debug', message);
  }
}
