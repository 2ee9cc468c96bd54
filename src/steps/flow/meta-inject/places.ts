/** Finds a tag among the options that a type declares. */
import type { Option, Spec } from '../../../core/model/options';

export interface Place {
  /** From the step's element. */
  readonly path: string;
  readonly option: Option;
  /** The list that it lies in. A `parallel` one has no element around each item. */
  readonly list?: { readonly path: string; readonly option: Option };
}

function joinTags(...tags: readonly string[]): string {
  return tags.filter((tag) => tag !== '' && tag !== '.').join('/');
}

/** Every tag that holds a value. A list within a list has no keys, and is left out. */
export function placesOf(spec: Spec, above = '', list?: Place['list']): Place[] {
  return Object.values(spec).flatMap((option) => {
    const path = joinTags(above, option.tag);
    if (!option.fields) {
      return [{ path, option, list }];
    }
    if (option.kind === 'group') {
      return placesOf(option.fields, path, list);
    }
    return list ? [] : placesOf(option.fields, path, { path, option });
  });
}
