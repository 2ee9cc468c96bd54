import {
  choice,
  defineStep,
  expanded,
  flag,
  list,
  lookingAt,
  needing,
  StartupError,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import { DISTANCES, type Measure, SIMILARITIES } from './measures';
import { doubleMetaphone, metaphone, refinedSoundex, soundex } from '../../../text/phonetics';
import { remembered } from '../../../core/values/remembered';
import {
  type Column,
  column,
  nullRow,
  reader,
  type Row,
  toInt,
  type Value,
} from '../../../core/values';

const SOUNDS: Partial<Record<string, (text: string) => string | null>> = {
  metaphone,
  doublemataphone: doubleMetaphone,
  soundex,
  refinedsoundex: refinedSoundex,
};

const declared = {
  from: text('from', { repository: 'lookup_from_step' }),
  lookupField: expanded('lookupfield'),
  field: expanded('mainstreamfield'),
  algorithm: choice('algorithm', Object.keys({ ...DISTANCES, ...SIMILARITIES, ...SOUNDS })),
  caseSensitive: flag('caseSensitive', { about: 'For the distances.' }),
  closestOnly: flag('closervalue', { about: 'Otherwise all matches are joined by the separator.' }),
  least: expanded('minimalValue'),
  most: expanded('maximalValue'),
  separator: expanded('separator'),
  matchField: expanded('outputmatchfield'),
  scoreField: expanded('outputvaluefield'),
  values: list('lookup/value', {
    name: text('name', { repository: 'return_value_name' }),
    rename: text('rename', { repository: 'return_value_rename' }),
  }),
};

type Options = Values<typeof declared>;

interface Candidate {
  readonly text: string;
  readonly values: Row;
}

type Matcher = (text: string) => (Candidate & { readonly score: Value }) | null;

function bySound(
  encode: (text: string) => string | null,
  candidates: readonly Candidate[],
): Matcher {
  const known = new Map(candidates.map((candidate) => [encode(candidate.text), candidate]));
  return (text) => {
    const score = encode(text);
    const found = known.get(score);
    return found ? { text: found.text, values: found.values, score } : null;
  };
}

/** Of equally good candidates the first counts. */
function byMeasure(options: Options, candidates: readonly Candidate[]): Matcher {
  const distance = DISTANCES[options.algorithm];
  const measure = distance ?? (SIMILARITIES[options.algorithm] as Measure);
  const bound = (saved: string, fallback: number): number => {
    if (distance) {
      return toInt(saved, fallback);
    }
    return saved.trim() && !Number.isNaN(Number(saved)) ? Number(saved) : fallback;
  };
  const least = bound(options.least, 0);
  const most = bound(options.most, distance ? 5 : 1);
  const fold = (text: string): string =>
    distance && !options.caseSensitive ? text.toLowerCase() : text;
  const folded = candidates.map(({ text }) => fold(text));
  const scorerOf = measure(folded);
  const isInRange = (score: number): boolean => score >= least && score <= most;

  const all: Matcher = (text) => {
    const scoreOf = scorerOf(fold(text));
    const found = candidates.filter((_, n) => isInRange(scoreOf(n, distance ? most : least)));
    const joined = found.map((candidate) => candidate.text).join(options.separator);
    return found.length > 0 ? { text: joined, values: [], score: null } : null;
  };

  const closest: Matcher = (text) => {
    const scoreOf = scorerOf(fold(text));
    let best: Candidate | undefined;
    let bestScore = distance ? most + 1 : 0;
    for (let n = 0; n < candidates.length; n++) {
      const score = scoreOf(n, distance ? bestScore - 1 : Math.max(bestScore, least));
      const isBetter = distance
        ? score < bestScore
        : score > bestScore || (score === 0 && folded[n] === text);
      if (isBetter && isInRange(score)) {
        best = candidates[n];
        bestScore = score;
      }
    }
    return best ? { text: best.text, values: best.values, score: bestScore } : null;
  };

  return options.closestOnly ? remembered(closest) : all;
}

function scoreColumn({ algorithm, scoreField }: Options): Column {
  if (DISTANCES[algorithm]) {
    return column(scoreField, 'Integer', { length: 10 });
  }
  return column(scoreField, SOUNDS[algorithm] ? 'String' : 'Number');
}

export default defineStep({
  title: 'Fuzzy match',
  summary: "Finds the texts among another step's rows that are spelt or sound like a field.",
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: declared,
  errorCode: 'FuzzyMatch001',
  infoSteps: ({ from }) => [from],
  validate({ options: { field, lookupField, matchField } }) {
    if (!field || !lookupField || !matchField) {
      throw new StartupError(
        'the field to match, the lookup field and the match field all need a name',
      );
    }
  },
  prepare({ options, input, step }) {
    const lookup = step.info(options.from);
    const field = input.require(options.field);
    const lookupField = lookup.layout.require(options.lookupField);
    const readText = reader(field, 'String');
    const readCandidate = reader(lookupField, 'String');
    const sound = SOUNDS[options.algorithm];
    const scored = options.closestOnly && options.scoreField !== '';
    const values = (options.closestOnly || sound ? options.values : []).map(({ name, rename }) => ({
      ...lookup.layout.require(name),
      name: rename || name,
      origin: undefined,
    }));
    const added = [
      column(options.matchField, 'String'),
      ...(scored ? [scoreColumn(options)] : []),
      ...values,
    ];

    const body = streamRows(input.append(...added), async function* (batches) {
      const candidates: Candidate[] = [];
      for await (const batch of lookup) {
        for (const row of batch) {
          candidates.push({
            text: readCandidate(row) ?? '',
            values: values.map(({ index }) => row[index]),
          });
        }
      }
      const match = sound ? bySound(sound, candidates) : byMeasure(options, candidates);
      const extended = (row: Row): Row => {
        const text = readText(row);
        const found = text === null ? undefined : match(text);
        return row.concat(
          found
            ? [found.text, ...(scored ? [found.score] : []), ...found.values]
            : nullRow(added.length),
        );
      };
      // A row can take long, and the run must be able to stop in between.
      const rowsAtOnce = Math.ceil(100_000 / (1 + candidates.length));
      for await (const batch of batches) {
        const out: Row[] = [];
        for (const row of batch) {
          try {
            out.push(extended(row));
          } catch (error) {
            step.reject(row, error, { field: options.field });
          }
          if (out.length >= rowsAtOnce) {
            yield out.splice(0);
          }
        }
        yield out;
      }
    });
    const infoNeeds = new Map([[lookup, needing([lookupField, ...values], 'dropped')]]);
    return lookingAt([field], 'passed', { ...body, infoNeeds });
  },
});
