import fs from 'node:fs';
import { writeOut } from '../../core/log/console';
import { encryptPassword } from '../../core/variables/passwords';
import { toJson } from '../display';
import { EXIT } from '../exit-codes';
import type { CommandContext } from '../tool';

/**
 * Without a value it reads standard input, which keeps the password out of the process list and the
 * shell's history.
 */
export default async function encrypt({ line }: CommandContext): Promise<number> {
  const password =
    line.value('encrypt') ||
    line.positionals[0] ||
    fs.readFileSync(0, 'utf8').replace(/\r?\n$/, '');
  // As in Kettle's Encr, a variable stays as it is.
  const encrypted = /\$\{.+\}|%%.+%%/.test(password) ? password : encryptPassword(password);
  writeOut(line.isOn('json') ? toJson({ encrypted }) : `${encrypted}\n`);
  return EXIT.success;
}
