/** The types of YAML 1.1, as Kettle's library tells them apart. */
import {
  binaryTag,
  boolYaml11Tag,
  defineScalarTag,
  defineSequenceTag,
  floatYaml11Tag,
  intYaml11Tag,
  NOT_RESOLVED,
  realMapTag,
  type ScalarTagDefinition,
  seqTag,
  strTag,
  timestampTag,
  YAML11_SCHEMA,
} from 'js-yaml';

/** Integers are bigints, so a number is a float. */
export type Yaml =
  null | boolean | string | bigint | number | Date | Uint8Array | Yaml[] | Map<Yaml, Yaml>;

/** Gives a type another reading. What does not fit it is a text, even under the type's tag. */
function readAs(
  tag: ScalarTagDefinition,
  read: (source: string) => Yaml | typeof NOT_RESOLVED,
): ScalarTagDefinition {
  return defineScalarTag(tag.tagName, {
    ...tag,
    resolve(source, isExplicit) {
      const value = tag.checkPattern(source) ? read(source) : NOT_RESOLVED;
      return value === NOT_RESOLVED && isExplicit ? source : value;
    },
  });
}

/** A single letter, such as y or n, is none. */
const boolean = readAs(boolYaml11Tag, (source) =>
  source.length > 1 ? boolYaml11Tag.resolve(source, false, '') : NOT_RESOLVED,
);

/** It has any size. 1:30 counts in sixties, but 01:30 is a text. */
const integer = readAs(intYaml11Tag, (source) => {
  const digits = source.replace(/[-+_]/g, '');
  if (/^0(\d*:|[bx]$)/.test(digits)) {
    return NOT_RESOLVED;
  }
  const size = digits
    .replace(/^0(?=\d)/, '0o')
    .split(':')
    .reduce((sum, part) => 60n * sum + BigInt(part), 0n);
  return source.startsWith('-') ? -size : size;
});

/** One that is too large is infinite. */
const float = readAs(floatYaml11Tag, (source) => {
  const value = floatYaml11Tag.resolve(source, false, '');
  return value === NOT_RESOLVED ? Number(source) || NOT_RESOLVED : value;
});

const DATE_AND_TIME = /^(\d+)-(\d+)-(\d+)(?:\D+(\d+):(\d+):(\d+))?(.*)/;

/** A part that is too large, as in 24:00:00, carries over. */
const timestamp = readAs(timestampTag, (source) => {
  const [, ...parts] = DATE_AND_TIME.exec(source) ?? [];
  const fractionAndZone = parts.pop();
  const shift = timestampTag.resolve(`1970-01-01 00:00:00${fractionAndZone}`, false, '');
  const [year, month, day, hour, minute, second] = parts.map((part) => Number(part ?? 0));
  return shift === NOT_RESOLVED
    ? shift
    : new Date(Date.UTC(year, month - 1, day, hour, minute, second) + shift.getTime());
});

const binary = { ...binaryTag, resolve: (source: string) => Buffer.from(source, 'base64') };

const orderedMap = defineSequenceTag('tag:yaml.org,2002:omap', {
  create: () => new Map<Yaml, Yaml>(),
  addItem(map, item) {
    if (!(item instanceof Map) || item.size !== 1) {
      return 'an item of an ordered map must be one pair';
    }
    (item as Map<Yaml, Yaml>).forEach((value, key) => map.set(key, value));
    return undefined;
  },
  identify: () => false,
});

/** A tag that has no meaning here is passed over. */
const anyOtherTag = [strTag, seqTag, realMapTag].map((tag) => ({
  ...tag,
  tagName: '',
  matchByTagPrefix: true,
}));

export const SCHEMA = YAML11_SCHEMA.withTags(
  [boolean, integer, float, timestamp, binary, realMapTag, orderedMap],
  { ...seqTag, tagName: 'tag:yaml.org,2002:pairs' },
  anyOtherTag,
);
