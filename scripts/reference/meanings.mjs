// Finds the sentence for each option in meanings/, and holds those files against the declarations.
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';

const FOLDER = path.join(import.meta.dirname, 'meanings');
const read = (name) => parse(fs.readFileSync(path.join(FOLDER, name), 'utf8'));

const groups = read('shared.yaml');
/** For each family that has a file, its types' examples and sentences by id. */
const described = new Map(
  fs
    .readdirSync(FOLDER)
    .filter((name) => name !== 'shared.yaml')
    .map((name) => [path.basename(name, '.yaml'), read(name)]),
);

export const descriptionOf = (family, id) => described.get(family)?.[id];

const sentence = (text) =>
  text && text.replace(/^[a-z]/, (first) => first.toUpperCase()).replace(/[^.]$/, '$&.');
const hasEffect = ({ option }) => option.kind !== 'ignored' && option.kind !== 'unsupported';

/** The sentences of each shared group whose tags all stand together somewhere in a type. */
function sharedSentences(rows) {
  const paths = new Set(rows.filter(hasEffect).map((row) => row.path));
  const places = new Set(['', ...[...paths].map((one) => one.replace(/[^/]*$/, ''))]);
  return Object.entries(groups).flatMap(([group, sentences]) =>
    [...places]
      .filter((place) => Object.keys(sentences).every((tag) => paths.has(place + tag)))
      .flatMap((place) =>
        Object.entries(sentences).map(([tag, text]) => ({ group, path: place + tag, text })),
      ),
  );
}

/**
 * The rows with their `meaning`, which is empty if nothing is written. In a type that is not
 * described, a shared sentence gives way to `about`, which may contradict it.
 */
export function withMeanings(rows, description) {
  const shared = sharedSentences(rows);
  return rows.map((row) => {
    const about = sentence(row.option.about ?? row.item?.about);
    const common = shared.findLast((found) => found.path === row.path);
    const lead = description?.options?.[row.path] ?? (description || !about ? common?.text : '');
    return { ...row, meaning: [lead, about].filter(Boolean).join(' ') };
  });
}

function faultsOfType({ family, ids: [id], rows, description }) {
  const strays = Object.keys(description.options ?? {}).filter(
    (key) => !rows.some((row) => row.path === key),
  );
  return [
    ...strays.map((key) => `${key} names no option`),
    ...rows.filter(({ meaning }) => !meaning).map((row) => `${row.path} lacks a sentence`),
  ].map((fault) => `${family}.yaml, ${id}: ${fault}`);
}

/** Keys that name nothing, and options of described types that have no sentence. */
export function faultsOfMeanings(types) {
  const used = new Set(
    types.flatMap(({ rows }) => sharedSentences(rows).map(({ group }) => group)),
  );
  const unknownTypes = [...described].flatMap(([family, descriptions]) =>
    Object.keys(descriptions)
      .filter((id) => !types.some((type) => type.family === family && type.ids[0] === id))
      .map((id) => `${family}.yaml: ${id} names no type`),
  );
  return [
    ...unknownTypes,
    ...Object.keys(groups)
      .filter((group) => !used.has(group))
      .map((group) => `shared.yaml: no type has all the tags of "${group}"`),
    ...types.filter(({ description }) => description).flatMap(faultsOfType),
  ];
}
