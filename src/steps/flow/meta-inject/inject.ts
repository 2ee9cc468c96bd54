/** Fills values into the XML of a template's step. */
import type { StepType } from '../../../core/engine';
import { UnsupportedError } from '../../../core/errors';
import type { StepDefinition } from '../../../core/model/definition';
import { anyYes, type ConvertedKey, type Injection, onlyY } from '../../../core/model/injection';
import { XmlNode } from '../../../core/model/xml';
import { suggest } from '../../../core/suggest';
import { equalsIgnoringCase } from '../../../core/values';
import { withElement, withItems, withText } from '../../shared/edit-xml';
import { type Place, placesOf } from './places';

/** What one mapping brings. */
export interface Given {
  readonly key: string;
  /** One for each row, of which there is at least one. Null is an empty text. */
  readonly values: readonly string[];
  readonly isNumber: boolean;
  /** Its one value goes into every item of a list. */
  readonly isConstant: boolean;
}

/** A step of the template, with what its type says about injection. */
export class InjectionTarget {
  private readonly injection: Injection;
  private readonly places: readonly Place[];
  private readonly isLegacy: boolean;

  constructor(
    private readonly step: StepDefinition,
    { injection, options }: StepType,
  ) {
    if (!injection) {
      throw new UnsupportedError(
        `injecting into the step "${step.name}" of type ${step.type} is not supported`,
      );
    }
    const { legacy = false } = injection;
    this.injection = injection;
    this.places = placesOf(options);
    this.isLegacy = typeof legacy === 'string' ? equalsIgnoringCase(legacy, step.type) : legacy;
  }

  /**
   * False for the lower-case leftovers of Kettle 4.1, which later versions pass over. Any other
   * unknown key is refused.
   */
  takes(key: string): boolean {
    const { keys } = this.injection;
    if (Object.hasOwn(keys, key)) {
      return true;
    }
    const upper = key.toUpperCase();
    if (key === key.toLowerCase() && (upper in keys || `FIELD_${upper}` in keys)) {
      return false;
    }
    const { name, type } = this.step;
    const likely = suggest(key, Object.keys(keys));
    const hint = likely ? `; did you mean ${likely}?` : '';
    throw new UnsupportedError(
      `the injection key ${key} of the step "${name}" (${type}) is not supported${hint}`,
    );
  }

  /** The step's XML with the values in it. Constants wait until the lists have their lengths. */
  filled(all: readonly Given[]): XmlNode {
    const { injection } = this;
    const fromRows = all.filter(({ isConstant }) => !isConstant);
    const constants = all.filter(({ isConstant }) => isConstant);
    let node = this.step.node;
    if (this.isLegacy) {
      node = fromRows.reduce((step, { key }) => this.withoutList(step, key), node);
    }
    node = [...fromRows, ...constants].reduce((step, given) => this.withValues(step, given), node);
    for (const { key, values } of all) {
      const declared = injection.keys[key];
      if (typeof declared !== 'string' && 'about' in declared) {
        node = declared.apply?.(node, values) ?? node;
      }
    }
    return injection.finish?.(node) ?? node;
  }

  /** Undefined for a special key. */
  private resolve(key: string): (Place & ConvertedKey) | undefined {
    const declared = this.injection.keys[key];
    const own = typeof declared === 'string' ? { tag: declared } : declared;
    if (!('tag' in own)) {
      return undefined;
    }
    const place = this.places.find(({ path }) => path === own.tag);
    if (!place) {
      throw new Error(`the injection key ${key} leads to <${own.tag}>, which is not declared`);
    }
    return { ...place, ...this.conversionOf(place), clears: this.isLegacy, ...own };
  }

  private conversionOf({ path, option }: Place): ConvertedKey {
    if (option.kind === 'flag') {
      return this.isLegacy ? onlyY(path) : anyYes(path);
    }
    if (option.kind === 'integer') {
      const rounded = (value: string): string => String(Math.round(Number(value)));
      return { tag: path, convert: (value, isNumber) => (isNumber ? rounded(value) : value) };
    }
    return { tag: path };
  }

  private withoutList(step: XmlNode, key: string): XmlNode {
    const list = this.resolve(key)?.list;
    if (!list) {
      return step;
    }
    const paths =
      list.option.kind === 'parallel' ? this.placesIn(list).map(({ path }) => path) : [list.path];
    return paths.reduce((node, path) => withItems(node, path, []), step);
  }

  private placesIn(list: Place['list']): Place[] {
    return this.places.filter((place) => place.list === list);
  }

  /** An absent tag may mean yes, for the sake of old files. Kettle's new items do not start so. */
  private newItem(list: NonNullable<Place['list']>): XmlNode {
    let item = new XmlNode(lastTag(list.path));
    for (const { path, option } of this.placesIn(list)) {
      const text = this.injection.newItems?.[path] ?? (option.kind === 'flag' ? 'N' : '');
      if (text) {
        item = withText(item, path.slice(list.path.length + 1), text);
      }
    }
    return item;
  }

  private withValues(step: XmlNode, { key, values, isNumber, isConstant }: Given): XmlNode {
    const place = this.resolve(key);
    if (!place) {
      return step;
    }
    const { path, list, option } = place;
    const fill = (old: XmlNode, index: number): XmlNode => {
      const value = values.at(isConstant ? 0 : index);
      if (value) {
        const saved = place.convert?.(value, isNumber) ?? value;
        return typeof saved === 'string' ? new XmlNode(old.name, saved) : saved;
      }
      const isCleared = value === '' && place.clears && !isConstant;
      return isCleared ? new XmlNode(old.name, option.kind === 'flag' ? 'N' : '') : old;
    };
    if (!list) {
      return withElement(step, path, (old) => fill(old, 0));
    }
    if (list.option.kind === 'parallel') {
      const tags = step.all(path);
      const count = step.all(this.placesIn(list)[0].path).length;
      const length = Math.max(tags.length, values.length, isConstant ? count : 0);
      const filled = Array.from({ length }, (_, at) =>
        fill(tags[at] ?? new XmlNode(lastTag(path)), at),
      );
      return withItems(step, path, filled);
    }
    const items = step.all(list.path);
    const added = this.newItem(list);
    const filled = Array.from({ length: Math.max(items.length, values.length) }, (_, at) =>
      withElement(items[at] ?? added, path.slice(list.path.length + 1), (old) => fill(old, at)),
    );
    return withItems(step, list.path, filled);
  }
}

function lastTag(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
