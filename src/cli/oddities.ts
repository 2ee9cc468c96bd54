/** What Kettle passes over in a command line and its environment. */
import fs from 'node:fs';
import { defineGuard } from '../core/guards';
import { LOG_LEVELS, type Logger } from '../core/log/logger';
import { systemProperties } from '../core/variables/system-properties';
import type { CommandLine } from './command-line';
import { EXIT, ExitError } from './exit-codes';

/** A shorter word, such as an argument `-x`, is near some option by chance. */
const SHORTEST_TYPO = '-abc'.length;

const mistypedOption = defineGuard<{ word: string; likely: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ word, likely }) =>
    `${word} is no option, so it would be passed on as an argument; did you mean -${likely}?`,
});

export function checkMistypedOptions({ strays }: CommandLine): void {
  try {
    for (const { word, likely } of strays) {
      if (likely && word.length >= SHORTEST_TYPO) {
        mistypedOption.trip({ word, likely });
      }
    }
  } catch (error) {
    throw ExitError.from(error, EXIT.unsupported);
  }
}

export function warnOfOddities(line: CommandLine, log: Logger): void {
  for (const { word, likely } of line.strays) {
    if (!likely || word.length < SHORTEST_TYPO) {
      log.warn(`${word} is no option, so it is passed on as an argument`);
    }
  }
  const level = line.value('level');
  if (level && level !== log.level) {
    log.warn(`-level=${level} is unknown and means Basic; the levels are ${LOG_LEVELS.join(', ')}`);
  }
  const home = systemProperties.get('KETTLE_HOME');
  if (home && !fs.existsSync(home)) {
    log.warn(`KETTLE_HOME names ${home}, which does not exist, so no kettle.properties is read`);
  }
}
