import type { Option } from '../../core/model/options';

/**
 * The codes under which a database repository may hold an option, the likeliest first.
 * `parents` are the tags of the lists and groups around it: `name` in `fields/field` is
 * `field_name`, or else `name`.
 */
export function repositoryCodes(option: Option, parents: readonly string[]): readonly string[] {
  if (option.repository !== undefined) {
    return option.repository === false ? [] : [option.repository].flat();
  }
  return [option.tag, ...(option.was ?? [])].flatMap((tag) => {
    const parts = [...parents, tag]
      .flatMap((path) => path.split('/'))
      .filter((part) => part !== '.');
    return parts.length === 0
      ? []
      : [...new Set([parts.slice(-2).join('_'), parts[parts.length - 1]])];
  });
}
