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
}

export type LogListener = (record: LogRecord) => void;

/** Makes a listener that writes each record as text. */
export type LogFormat = (write: (text: string) => void) => LogListener;

const WARNING = 'WARNING: ';

/** The text of a record that is a warning. */
export function warningIn({ message }: LogRecord): string | undefined {
  return message.startsWith(WARNING) ? message.slice(WARNING.length) : undefined;
}

/**
 * One channel of the log. Its records reach its own listeners and those of every channel above it.
 */
export class Logger {
  private listeners: readonly LogListener[] = [];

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
    this.write('Minimal', WARNING + message);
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
