import {
  choice,
  defineStep,
  expanded,
  flag,
  list,
  StartupError,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import { fuzzyJaro, fuzzyJaroWinkler } from './fuzzy-scores';
import { doubleMetaphone, metaphone, refinedSoundex, soundex } from '../../../text/phonetics';
import { needlemanWunsch, pairSimilarity } from '../../../text/similarity';
import { damerauLevenshtein, levenshtein } from '../../../core/edit-distance';
import {
  type Column,
  column,
  nullRow,
  reader,
  type Row,
  toInt,
  type Value,
} from '../../../core/values';

type Measure = (a: string, b: string) => number;

const DISTANCES: Partial<Record<string, Measure>> = {
  levenshtein,
  dameraulevenshtein: damerauLevenshtein,
  needlemanwunsch: (a, b) => Math.abs(needlemanWunsch(a, b)),
};
const SIMILARITIES: Partial<Record<string, Measure>> = {
  jaro: fuzzyJaro,
  jarowinkler: fuzzyJaroWinkler,
  pairsimilarity: pairSimilarity,
};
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

type Matcher = (text: string) => (Candidate & { readonly score: Value }) | undefined;

function bySound(
  encode: (text: string) => string | null,
  candidates: readonly Candidate[],
): Matcher {
  const known = new Map(candidates.map((candidate) => [encode(candidate.text), candidate]));
  return (text) => {
    const score = encode(text);
    const found = known.get(score);
    return found && { ...found, score };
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
  return (text) => {
    const wanted = fold(text);
    const all: string[] = [];
    let best: Candidate | undefined;
    let bestScore = distance ? Infinity : 0;
    for (const [n, other] of folded.entries()) {
      // No distance is less than the difference in length.
      if (distance && Math.abs(other.length - wanted.length) > most) {
        continue;
      }
      const score = measure(other, wanted);
      if (!(score >= least && score <= most)) {
        continue;
      }
      if (!options.closestOnly) {
        all.push(candidates[n].text);
      } else if (
        distance ? score < bestScore : score > bestScore || (score === 0 && other === wanted)
      ) {
        best = candidates[n];
        bestScore = score;
      }
    }
    return all.length > 0
      ? { text: all.join(options.separator), values: [], score: null }
      : best && { ...best, score: bestScore };
  };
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
    const [readText, readCandidate] = [
      input.require(options.field),
      lookup.layout.require(options.lookupField),
    ].map((field) => reader(field, 'String'));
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

    return streamRows(input.append(...added), async function* (batches) {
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
  },
});
