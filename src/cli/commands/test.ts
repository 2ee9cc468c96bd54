import { KettleError } from '../../core/errors';
import { recordTest, runTests, type TestOptions } from '../../verify/testing';
import { requireTransformation } from '../named-step';
import { parametersFor } from '../parameters';
import type { CommandContext } from '../tool';
import { giveVerdict } from '../verdict';

const PRESENTATION = {
  title: '-test',
  sides: ['expected', 'actual'],
  noun: 'step',
  words: { equal: 'passed', different: 'failed' },
} as const;

/** -test, and -record with or without it. */
export default function test(context: CommandContext): Promise<number> {
  const { line, session, load } = context;
  return giveVerdict(context, PRESENTATION, async function* (signal) {
    const options: TestOptions = {
      session,
      signal,
      most: line.parsed('rows') ?? 10,
      parametersFor: (definition) => parametersFor(definition, line),
    };
    if (!line.has('test') && (line.value('file') || line.value('trans'))) {
      if (!line.value('record')) {
        throw new KettleError('-record needs the folder for the test, as in -record=tests');
      }
      const definition = requireTransformation(await load());
      yield await recordTest(definition, line.value('record'), {
        ...options,
        arguments: line.positionals,
      });
      return;
    }
    const paths = [...line.values('test'), ...line.positionals].filter(Boolean);
    if (paths.length === 0) {
      throw new KettleError('name some *.test.yaml files, or folders that have them');
    }
    const record = line.isOn('record');
    if (line.has('record') && !record && !/^(n|no|false|0)$/i.test(line.value('record'))) {
      throw new KettleError('-record takes a folder only with -file, and without -test');
    }
    yield* runTests(paths, { ...options, record });
  });
}
