/** What a step type declares so that Metadata injection can fill its options. */
import type { XmlNode } from './xml';

/** A key whose values are not saved as they come. */
export interface ConvertedKey {
  readonly tag: string;
  /** Gives the tag's text, or its whole element. It is not called for an empty value. */
  convert?(value: string, isNumber: boolean): string | XmlNode;
  /** An empty value empties the tag, where it would otherwise leave the template's. */
  readonly clears?: boolean;
}

/** A key that does more than fill one tag. It is applied after all others. */
export interface SpecialKey {
  /** For the reference page. */
  readonly about: string;
  /** Changes the step's XML. Without it the key has no effect. */
  apply?(step: XmlNode, values: readonly string[]): XmlNode;
}

/**
 * For each of Kettle's keys, the path of the tag that it fills. The declared options tell whether
 * that lies in a list, which gets an item for each row, and whether it is a flag or a number.
 */
export type InjectionKeys = Readonly<Record<string, string | ConvertedKey | SpecialKey>>;

export interface Injection {
  readonly keys: InjectionKeys;
  /**
   * Kettle injects into it as it did before 6.1: a list takes the place of the template's, an empty
   * value empties its tag, and only `Y` means yes. A text names the only type id for which it does.
   */
  readonly legacy?: boolean | string;
  /** The texts, by path, that an added list item starts with. Its other flags start as `N`. */
  readonly newItems?: Readonly<Record<string, string>>;
  /** Has the last word on the step's XML. */
  finish?(step: XmlNode): XmlNode;
}

/** Keys for the tags below one element. */
export function below(
  path: string,
  keys: Readonly<Record<string, string | ConvertedKey>>,
): InjectionKeys {
  const placed = Object.entries(keys).map(([key, place]) => {
    const converted = typeof place === 'string' ? { tag: place } : place;
    return [key, { ...converted, tag: `${path}/${converted.tag}` }] as const;
  });
  return Object.fromEntries(placed);
}

/** A key that Kettle takes and never looks at. */
export const NO_EFFECT: SpecialKey = { about: 'Nothing, as in Kettle.' };

/** A flag for which `Y`, `yes`, `true` and any number but 0 mean yes. That is the usual rule. */
export function anyYes(tag: string): ConvertedKey {
  return {
    tag,
    convert(value, isNumber) {
      const isYes = isNumber ? Math.round(Number(value)) !== 0 : /^(y|yes|true)$/i.test(value);
      return isYes ? 'Y' : 'N';
    },
  };
}

/** A flag for which only `Y` means yes. */
export function onlyY(tag: string): ConvertedKey {
  return { tag, convert: (value) => (/^y$/i.test(value) ? 'Y' : 'N') };
}

/** A choice that is injected as its place among `codes`, from 0. */
export function byNumber(tag: string, codes: readonly string[]): ConvertedKey {
  return { tag, convert: (value) => codes[Math.round(Number(value))] ?? value };
}

/** A choice that may also be injected as its label in Spoon. `codes` has the labels as keys. */
export function byLabel(tag: string, codes: Readonly<Record<string, string>>): ConvertedKey {
  return {
    tag,
    convert(value) {
      const label = Object.keys(codes).find((known) => known.toLowerCase() === value.toLowerCase());
      return label === undefined ? value : codes[label];
    },
  };
}

/** The keys by which many types fill the columns that they read. */
export const columnKeys = {
  FIELD_NAME: 'name',
  FIELD_TYPE: 'type',
  FIELD_FORMAT: 'format',
  FIELD_LENGTH: 'length',
  FIELD_PRECISION: 'precision',
  FIELD_CURRENCY: 'currency',
  FIELD_DECIMAL: 'decimal',
  FIELD_GROUP: 'group',
  FIELD_TRIM_TYPE: 'trim_type',
};
