/**
 * Options are declared once. A declaration gives the TypeScript type, the readers, -check and the
 * reference page.
 */
import { UnsupportedError } from '../errors';
import { hideSecret } from '../log/secrets';
import { toInt } from '../values/java-text';
import { decryptPassword } from '../variables/passwords';
import type { Variables } from '../variables/variables';
import { XmlNode } from './xml';

/** The attributes of one step or entry in a database repository. */
export interface StoredAttributes {
  /**
   * The text or number under a code; without `nr`, that of the list item at hand. Empty if there is
   * none.
   */
  get(code: string, nr?: number): string;
  has(code: string): boolean;
  count(code: string): number;
  /** The `<condition>` whose id is under a code. */
  condition(code: string): XmlNode;
}

export interface OptionDetails {
  /** Tags that older versions saved it under. */
  readonly was?: readonly string[];
  /**
   * Its code in a database repository, where `repositoryCodes` does not guess it; `false` if it is
   * not stored there. In a list within a list, `#` stands for the inner index. On a list itself, it
   * is the code that holds the count.
   */
  readonly repository?: string | readonly string[] | false;
  /**
   * A database repository holds 0 and an empty text alike. They are taken for 0 in an `integer`,
   * unless this says otherwise.
   */
  readonly storedAs?: 'text' | 'number';
  /** What a database repository means by lacking the code, where a file means something else. */
  readonly unstored?: string;
  /** How a file spells a number that a database repository holds. */
  readonly spell?: (stored: string) => string;
  /** Makes its elements from a database repository's attributes, where codes cannot say how. */
  restore?(stored: StoredAttributes): readonly XmlNode[];
  /** For the reference page, where the name does not say it all. */
  readonly about?: string;
}

export type OptionKind =
  | 'text'
  | 'expanded'
  | 'path'
  | 'secret'
  | 'connection'
  | 'flag'
  | 'integer'
  | 'choice'
  | 'list'
  | 'parallel'
  | 'group'
  | 'custom'
  | 'ignored'
  | 'unsupported';

export interface Option<T = unknown> extends OptionDetails {
  readonly kind: OptionKind;
  readonly tag: string;
  /** What an absent or empty tag means. */
  readonly default?: string | number | boolean;
  readonly choices?: readonly string[];
  /** What is done with the file that a path names. */
  readonly access?: 'read' | 'write';
  /** The options of each item of a list, or of a group. */
  readonly fields?: Spec;
  read(parent: XmlNode, variables: Variables): T;
}

export type Spec = Readonly<Record<string, Option>>;
export type Values<S extends Spec> = {
  readonly [K in keyof S]: S[K] extends Option<infer T> ? T : never;
};
type WithDefault<T> = OptionDetails & { readonly default?: T };

export function readOptions<S extends Spec>(
  spec: S,
  node: XmlNode,
  variables: Variables,
): Values<S> {
  const values: Record<string, unknown> = {};
  for (const name in spec) {
    values[name] = spec[name].read(node, variables);
  }
  return values as Values<S>;
}

function scalar<T>(
  declared: Omit<Option, 'read'>,
  convert: (saved: string, variables: Variables) => T,
): Option<T> {
  const tags = [declared.tag, ...(declared.was ?? [])];
  return {
    ...declared,
    read: (parent, variables) =>
      convert(
        declared.was
          ? tags.reduce((found, tag) => found || parent.get(tag), '')
          : parent.get(declared.tag),
        variables,
      ),
  };
}

/** A text as it was saved. */
export function text(tag: string, details: WithDefault<string> = {}): Option<string> {
  return scalar({ kind: 'text', tag, ...details }, (saved) => saved || (details.default ?? ''));
}

/** A text with its variables replaced. */
export function expanded(tag: string, details: WithDefault<string> = {}): Option<string> {
  return scalar({ kind: 'expanded', tag, ...details }, (saved, variables) =>
    variables.expand(saved || (details.default ?? '')),
  );
}

/** The name of a file or folder, with its variables replaced. Deleting counts as writing. */
export function path(
  tag: string,
  access: 'read' | 'write',
  details: WithDefault<string> = {},
): Option<string> {
  return { ...expanded(tag, details), kind: 'path', access };
}

/** A password: variables are replaced, `Encrypted …` is undone, and logs mask it from then on. */
export function secret(tag: string, details: OptionDetails = {}): Option<string> {
  return scalar({ kind: 'secret', tag, ...details }, (saved, variables) =>
    hideSecret(decryptPassword(variables.expand(decryptPassword(saved)))),
  );
}

/** The name of a database connection. */
export function connection(tag = 'connection', details: OptionDetails = {}): Option<string> {
  const repository = ['id_connection', 'id_database', 'connection'];
  return { ...expanded(tag, { repository, ...details }), kind: 'connection' };
}

/** `Y` or `N`; a few types save `T` or `true`. */
export function flag(tag: string, details: WithDefault<boolean> = {}): Option<boolean> {
  return scalar({ kind: 'flag', tag, ...details }, (saved) =>
    saved ? /^(y|t|true)$/i.test(saved) : (details.default ?? false),
  );
}

/** A whole number, which may be a variable. As in Kettle, anything else means the default. */
export function integer(
  tag: string,
  fallback: number,
  details: OptionDetails = {},
): Option<number> {
  return scalar({ kind: 'integer', tag, default: fallback, ...details }, (saved, variables) =>
    toInt(variables.expand(saved).trim(), fallback),
  );
}

export interface ChoiceDetails<C> extends WithDefault<C> {
  /** Other saved spellings, such as the numbers or labels of older versions. */
  readonly aliases?: Readonly<Record<string, C>>;
  /** An unknown code means the default, as Kettle has it, instead of being refused. */
  readonly lenient?: boolean;
}

/** One of some codes, in any letter case. Without a default, an absent tag means the first. */
export function choice<const C extends string>(
  tag: string,
  choices: readonly C[],
  details: ChoiceDetails<NoInfer<C>> = {},
): Option<C> {
  const fallback = details.default ?? choices[0];
  const spellings = [
    ...choices.map((code) => [code, code] as const),
    ...Object.entries(details.aliases ?? {}),
  ];
  const known = new Map(spellings.map(([saved, code]) => [saved.toLowerCase(), code]));
  return scalar({ kind: 'choice', tag, choices, ...details, default: fallback }, (saved) => {
    const code = known.get(saved.trim().toLowerCase());
    if (code === undefined && saved && !details.lenient) {
      throw new UnsupportedError(`"${saved}" is not supported for <${tag}>`);
    }
    return code ?? fallback;
  });
}

/**
 * Repeated elements, such as `fields/field`. For an element that holds just a text, use the tag `.`
 * among `fields`.
 */
export function list<S extends Spec>(
  tag: string,
  fields: S,
  details: OptionDetails = {},
): Option<readonly Values<S>[]> {
  const items = (parent: XmlNode): XmlNode[] =>
    [tag, ...(details.was ?? [])]
      .map((name) => parent.all(name))
      .find((found) => found.length > 0) ?? [];
  return {
    kind: 'list',
    tag,
    fields,
    ...details,
    read: (parent, variables) => items(parent).map((item) => readOptions(fields, item, variables)),
  };
}

/**
 * A list whose items have no element of their own: `<name/><mask/><name/><mask/>`. The first field
 * gives the count.
 */
export function parallelList<S extends Spec>(
  tag: string,
  fields: S,
  details: OptionDetails = {},
): Option<readonly Values<S>[]> {
  const read = (parent: XmlNode, variables: Variables): Values<S>[] => {
    const columns = Object.values(fields).map((field) => parent.find(tag)?.all(field.tag) ?? []);
    const item = (at: number): XmlNode =>
      new XmlNode(
        tag,
        '',
        columns.flatMap((nodes) => nodes[at] ?? []),
      );
    return columns[0].map((_, at) => readOptions(fields, item(at), variables));
  };
  return { kind: 'parallel', tag, fields, ...details, read };
}

/** Options that belong together, below one element or, with the tag `.`, beside the others. */
export function group<S extends Spec>(
  tag: string,
  fields: S,
  details: OptionDetails = {},
): Option<Values<S>> {
  return {
    kind: 'group',
    tag,
    fields,
    ...details,
    read: (parent, variables) =>
      readOptions(fields, parent.find(tag) ?? new XmlNode(tag), variables),
  };
}

/**
 * For what the other kinds cannot say, such as a tag whose absence differs from its being empty.
 */
export function custom<T>(
  tag: string,
  read: (node: XmlNode | undefined, variables: Variables) => T,
  details: OptionDetails = {},
): Option<T> {
  return {
    kind: 'custom',
    tag,
    ...details,
    read: (parent, variables) => read(parent.find(tag), variables),
  };
}

/** An option whose value is worked on after reading. It keeps its kind. */
export function refined<T, U>(option: Option<T>, refine: (value: T) => U): Option<U> {
  return { ...option, read: (parent, variables) => refine(option.read(parent, variables)) };
}

/** A tag that cannot change a result, such as a buffer size. `about` says why. */
export function ignored(
  tag: string,
  about: string,
  details: OptionDetails = {},
): Option<undefined> {
  return { kind: 'ignored', tag, about, ...details, read: () => undefined };
}

/** A tag that is refused unless it is empty or `N`. `about` gives the reason and the way out. */
export function unsupported(
  tag: string,
  about: string,
  details: OptionDetails = {},
): Option<undefined> {
  return scalar({ kind: 'unsupported', tag, about, ...details }, (saved) => {
    if (!/^(n|false|)$/i.test(saved)) {
      throw new UnsupportedError(`the option <${tag}> is not supported: ${about}`);
    }
    return undefined;
  });
}
