import { KettleError } from '../../core/errors';
import { diff, writtenTables } from '../../verify/diff';
import { surveysOf } from '../sources';
import type { CommandContext } from '../tool';
import { giveVerdict } from '../verdict';

export default function diffCommand(context: CommandContext): Promise<number> {
  const { line, log } = context;
  const columns = (option: string): string[] =>
    line.values(option).flatMap((names) => names.split(',').map((name) => name.trim()));
  const presentation = { title: '-diff', sides: ['A', 'B'], noun: 'sheet' } as const;
  return giveVerdict(context, presentation, async function* (signal) {
    const [a, b, ...more] = [...line.values('diff').filter(Boolean), ...line.positionals];
    if (!b || more.length > 0) {
      throw new KettleError('-diff needs two folders, two files or two connection URLs');
    }
    const isNamed = ['file', 'trans', 'job'].some((option) => line.value(option));
    const tables = isNamed
      ? await writtenTables(surveysOf({ ...context, line: line.withoutPositionals() }), log)
      : undefined;
    const rules = { ignore: columns('ignore'), key: columns('key'), most: line.parsed('rows') };
    yield* diff(a, b, { ...rules, tables, signal });
  });
}
