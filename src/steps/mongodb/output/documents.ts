/** From a row to the document, query and modifiers that it stands for. */
import { DataError, quote, type Row, StartupError } from '../../../plugin';
import type { Members } from '../shared/json';
import { parsePath, type Path } from '../shared/paths';
import { fullPath, isWhole, type MappedField } from './fields';

type Holder = Members | unknown[];

const get = (holder: Holder, part: string | number): unknown =>
  holder instanceof Map ? holder.get(String(part)) : holder[part as number];

function set(holder: Holder, part: string | number, value: unknown): void {
  if (holder instanceof Map) {
    holder.set(String(part), value);
    return;
  }
  while (holder.length < (part as number)) {
    holder.push(null);
  }
  holder[part as number] = value;
}

const holderFor = (part: string | number): Holder => (typeof part === 'number' ? [] : new Map());

/** As in Kettle, the objects and arrays on the way are made even if the value is left out. */
function place(root: Holder, path: Path, value: unknown, field: string): void {
  let holder = root;
  for (let at = 0; at < path.length - 1; at++) {
    const wanted = holderFor(path[at + 1]);
    const next = get(holder, path[at]) ?? wanted;
    if (next.constructor !== wanted.constructor) {
      throw new DataError(`another field has put something else at ${path[at]}`, { field });
    }
    set(holder, path[at], next);
    holder = next as Holder;
  }
  if (value !== undefined) {
    set(holder, path[path.length - 1], value);
  }
}

function wholeOf(field: MappedField, row: Row): Members | undefined {
  const value = field.value(row) ?? undefined;
  if (value !== undefined && !(value instanceof Map)) {
    throw new DataError('the value is not a JSON object', { field: field.name });
  }
  return value as Members | undefined;
}

/** Gives nothing for a row that has only nulls. */
export function documentMaker(fields: readonly MappedField[]): (row: Row) => Members | undefined {
  const own = fields.filter(({ isMatch }) => !isMatch);
  const whole = own.find(isWhole);
  if (whole && own.length > 1) {
    throw new StartupError(`${quote(whole.name)} is the whole document, so no other field fits in`);
  }
  if (whole) {
    return (row) => wholeOf(whole, row);
  }
  const placed = fields
    .filter((field) => !isWhole(field))
    .map((field) => {
      const path = [...parsePath(field.path), ...(field.appendsName ? [field.name] : [])];
      if (typeof path[0] !== 'string') {
        throw new StartupError(`the path of ${quote(field.name)} must start with a name`);
      }
      return { field, path };
    });
  return (row) => {
    const document: Members = new Map();
    let hasValue = false;
    for (const { field, path } of placed) {
      const value = field.value(row);
      hasValue ||= value !== undefined;
      place(document, path, value, field.name);
    }
    return hasValue ? document : undefined;
  };
}

export interface Match {
  readonly query: Members;
  /** The paths that are left out of the query, as their fields are null. */
  readonly leftOut: readonly string[];
}

/** Gives nothing for a row whose match fields are all null. */
export function matchMaker(fields: readonly MappedField[]): (row: Row) => Match | undefined {
  const matching = fields.filter(({ isMatch }) => isMatch);
  if (matching.length === 0) {
    throw new StartupError('an update needs at least one match field');
  }
  const whole = matching.find(isWhole);
  const paths = matching.map((field) => fullPath(field).replaceAll('[', '.').replaceAll(']', ''));
  return (row) => {
    const given = whole && wholeOf(whole, row);
    if (given) {
      return { query: given, leftOut: [] };
    }
    const values = matching.map((field) => (field === whole ? undefined : field.value(row)));
    const pairs = paths.map((path, at) => [path, values[at]] as const);
    const query = new Map(pairs.filter(([, value]) => value !== undefined));
    const leftOut = paths.filter((path) => path && !query.has(path));
    return query.size > 0 ? { query, leftOut } : undefined;
  };
}

/** The name under the operator, and the path within the array or item that is built for it. */
function targetOf(field: MappedField): Path {
  const { operator } = field;
  const path = fullPath(field);
  const open = path.indexOf('[');
  if (open < 1 || path.includes('$[') || (operator !== '$set' && operator !== '$push')) {
    return [path];
  }
  if (operator === '$push' && path.endsWith(']')) {
    return [path.slice(0, open)];
  }
  const within = path.slice(operator === '$set' ? open : path.indexOf(']') + 1);
  return [path.slice(0, open), ...parsePath(within)];
}

export type Modifiers = Record<string, Members>;

/** Gives nothing for a row that would change nothing. `exists` tells whether a document matches. */
export function modifierMaker(
  fields: readonly MappedField[],
): (row: Row, exists: boolean) => Modifiers | undefined {
  const changing = fields
    .filter(({ isMatch, operator }) => !isMatch && operator && operator !== 'N/A')
    .map((field) => ({ field, target: targetOf(field) }));
  if (changing.length === 0) {
    throw new StartupError('a modifier update needs a field with a modifier operation');
  }
  return (row, exists) => {
    let modifiers: Modifiers | undefined;
    for (const { field, target } of changing) {
      const value = field.policy === (exists ? 'Insert' : 'Update') ? undefined : field.value(row);
      if (value !== undefined) {
        modifiers ??= {};
        modifiers[field.operator] ??= new Map();
        place(modifiers[field.operator], target, value, field.name);
      }
    }
    return modifiers;
  };
}
