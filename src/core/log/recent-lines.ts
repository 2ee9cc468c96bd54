import { toInt } from '../values/java-text';
import { systemProperties } from '../variables/system-properties';
import type { Logger, LogRecord } from './logger';
import { textLines } from './text-lines';

/**
 * The latest records of a channel, for log tables, mails and results. -maxloglines and
 * -maxlogtimeout bound them.
 */
export class RecentLines {
  private records: LogRecord[] = [];
  private readonly most = toInt(systemProperties.get('KETTLE_MAX_LOG_SIZE_IN_LINES'), 0) || 5000;
  private readonly minutes =
    toInt(systemProperties.get('KETTLE_MAX_LOG_TIMEOUT_IN_MINUTES'), 0) || 1440;

  constructor(log: Logger) {
    log.listen((record) => {
      if (this.records.push(record) >= 2 * this.most) {
        this.records = this.records.slice(-this.most);
      }
    });
  }

  get text(): string {
    const oldest = Date.now() - this.minutes * 60_000;
    return this.records
      .slice(-this.most)
      .filter(({ time }) => time >= oldest)
      .map(textLines)
      .join('');
  }
}
