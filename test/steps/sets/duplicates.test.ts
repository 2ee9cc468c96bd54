import { expect, test } from '@jest/globals';
import { step, texts, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

test.each(['Unique', 'UniqueRowsByHashSet'])(
  '%s gives a duplicate a null description if it has none',
  async (type) => {
    const error = {
      source_step: 'unique',
      target_step: 'bad',
      is_enabled: true,
      descriptions_valuename: 'why',
    };
    const unique = step('unique', type, { reject_duplicate_row: true });
    const definition = transformation([texts('a', 'a'), unique, step('bad', 'Dummy')], undefined, {
      step_error_handling: { error },
    });
    const { output } = await new Sandbox().run(definition, { tap: 'bad' });
    expect(output).toEqual([{ s: 'a', why: null }]);
  },
);
