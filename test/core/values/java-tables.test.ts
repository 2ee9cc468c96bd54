/** Agreement with the JDK, whose answers scripts/JavaTables.java has recorded. */
import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { KettleError } from '../../../src/core/errors';
import { Decimal, parseLong } from '../../../src/core/values';
import { dateFormatter } from '../../../src/core/values/date-format';
import { dateParser } from '../../../src/core/values/date-parse';
import { JavaRandom } from '../../../src/steps/rows/reservoir-sampling/java-random';
import { javaRegex } from '../../../src/core/values/java-regex';
import {
  decimalFormatter,
  integerFormatter,
  numberFormatter,
} from '../../../src/core/values/number-format';
import { numberMask } from '../../../src/core/values/number-mask';
import { readNumber } from '../../../src/core/values/number-parse';

const table = (name: string): any[] =>
  fs
    .readFileSync(new URL(`../../../fixtures/java/${name}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** Collects all that differs, so that one run shows it. */
class Differences {
  readonly all: string[] = [];

  compare(what: string, inputs: any[], wanted: any[], ours: (input: any) => unknown): void {
    inputs.forEach((input, at) => {
      const [java, got] = [wanted[at], ours(input) ?? null].map((value) => JSON.stringify(value));
      // Java cuts a surrogate pair in two at an empty match, which is not followed.
      if (got !== java && !/\\ud83d</.test(java)) {
        this.all.push(`${what} ${JSON.stringify(input)}: ${got}, but Java has ${java}`);
      }
    });
  }

  /** What was made, if both sides accept it. */
  compile<T>(what: string, accepted: boolean, make: () => T): T | undefined {
    try {
      const made = make();
      if (accepted) {
        return made;
      }
      this.all.push(`${what} is accepted`);
    } catch (error) {
      if (accepted || !(error instanceof KettleError)) {
        this.all.push(`${what} is refused: ${String(error)}`);
      }
    }
    return undefined;
  }
}

test('number masks write and read as DecimalFormat does', () => {
  const [inputs, ...lines] = table('numbers');
  const found = new Differences();
  for (const line of lines) {
    const name = `${line.mask} (${line.locale})`;
    const mask = found.compile(name, 'numbers' in line, () => numberMask(line.mask, line));
    if (!mask) {
      continue;
    }
    found.compare(`${name} Number`, inputs.numbers, line.numbers, (text) =>
      numberFormatter(mask)(Number(text)),
    );
    found.compare(`${name} Integer`, inputs.integers, line.integers, (text) =>
      integerFormatter(mask)(parseLong(text)!),
    );
    found.compare(`${name} BigNumber`, inputs.decimals, line.decimals, (text) =>
      decimalFormatter(mask)(Decimal.parse(text)!),
    );
    for (const manner of ['strict', 'lenient']) {
      found.compare(`${name} ${manner}`, inputs.texts, line[manner], (text) => {
        const number = readNumber(text, mask, manner === 'lenient');
        return (
          Decimal.parse(number ?? '')
            ?.withoutTrailingZeros()
            .toPlainString() ?? number
        );
      });
    }
  }
  expect(found.all).toEqual([]);
});

test('date masks write and read as SimpleDateFormat does', () => {
  const [{ instants, refused }, ...lines] = table('dates');
  const found = new Differences();
  for (const mask of refused) {
    found.compile(mask, false, () => dateFormatter(mask));
  }
  for (const { mask, locale, timeZone, written, texts, strict, lenient } of lines) {
    const name = `${mask} (${locale}, ${timeZone})`;
    if (written) {
      found.compare(name, instants, texts, dateFormatter(mask, { locale, timeZone }));
    }
    found.compare(`${name} strict`, texts, strict, dateParser(mask, { locale, timeZone }));
    found.compare(
      `${name} lenient`,
      texts,
      lenient,
      dateParser(mask, { locale, timeZone, lenient: true }),
    );
  }
  expect(found.all).toEqual([]);
});

test('regular expressions match as Pattern does', () => {
  const [{ texts }, ...lines] = table('patterns');
  const found = new Differences();
  for (const { pattern, marked, groups } of lines) {
    const anywhere = found.compile(pattern, marked !== undefined, () =>
      javaRegex(pattern, { global: true }),
    );
    if (!anywhere) {
      continue;
    }
    found.compare(`${pattern} in`, texts, marked, (text) => text.replace(anywhere, '<$&>'));
    found.compare(`${pattern} on`, texts, groups, (text) =>
      javaRegex(pattern, { whole: true }).exec(text)?.slice(1),
    );
  }
  expect(found.all).toEqual([]);
});

test.each(table('random'))(
  'the seed $seed gives the numbers of java.util.Random',
  ({ seed, doubles }) => {
    const random = new JavaRandom(seed);
    expect(doubles.map(() => random.nextDouble())).toEqual(doubles);
  },
);

// The match and its groups, as JDK 17 finds them.
test.each([
  ['(a)(?i:\\1)b', 'aAB aAb', ['aAb', 'a']],
  ['(?i)(é)\\1', 'éÉ', undefined],
  ['(?iu)(é)\\1', 'éÉ', ['éÉ', 'é']],
  ['(")?x\\1', 'x', undefined],
  ['(?<q>")?x\\k<q>', 'x "x"', ['"x"', '"']],
  ['(a*)?b\\1', 'b', ['b', '']],
  ['(?:(a)|(b))+', 'ab', ['ab', 'a', 'b']],
  ['(?:\\1b|(a))+', 'aab', ['aab', 'a']],
  ['(a*)+', 'aa', ['aa', '']],
  ['(?<=(a{1,3}))b', 'aaab', ['b', 'a']],
  ['(a)\\11', 'aa1', ['aa1', 'a']],
])('%s in %s has the groups that Java gives', (pattern, text, wanted) => {
  expect(javaRegex(pattern).exec(text)?.slice()).toEqual(wanted);
});

test('a pattern that JavaScript cannot run still replaces, and takes a long text', () => {
  const doubled = javaRegex('(?i)(?<letter>[a-z])\\1', { global: true });
  expect('aA b cc'.replace(doubled, '$<letter>')).toBe('a b c');
  expect([...'aA b cc'.matchAll(doubled)].map(({ index }) => index)).toEqual([0, 5]);
  expect(javaRegex('(?:(a)|b)*', { whole: true }).exec('ab'.repeat(50_000))?.[1]).toBe('a');
});

test.each([
  ['de_AT', 'MESZ Mitteleuropäische Sommerzeit'],
  ['fr_FR', "CEST Heure d'été d'Europe centrale"],
  ['nl_NL', 'CEST Central European Summer Time'],
])('a zone has the names that Java gives it in %s', (locale, names) => {
  const mask = 'yyyy-MM-dd HH z zzzz';
  const time = Date.UTC(2021, 6, 1);
  const text = dateFormatter(mask, { locale, timeZone: 'Europe/Vienna' })(time);
  expect(text).toBe(`2021-07-01 02 ${names}`);
  expect(dateParser(mask, { locale, timeZone: 'UTC' })(text)).toBe(time);
});
