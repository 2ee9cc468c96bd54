/** Compiles the scripts of a step once, so that a row costs a function call. */
import { flowOf, isDynamic, namesIn, writtenNames } from './analysis';
import type { Script } from './parse';
import type { Realm } from './realm';
import { rewrite, waitingNames } from './rewrite';

/** What reading a variable gives that no script has declared or set. */
export const UNSET = Symbol('unset');

/** A global variable that is set anew for each row. */
export interface Binding {
  readonly name: string;
  /** Code that gives its value from `$row`, in which `$with` is the function given here. */
  readonly code: string;
  readonly with?: (...args: never[]) => unknown;
}

export interface Program<R> {
  /** One for each script; it gives a promise if the program `waits`. */
  readonly runs: readonly (() => unknown)[];
  readonly waits: boolean;
  readonly bind: (row: R) => void;
  /** One for each of the results. */
  readonly readers: readonly (() => unknown)[];
}

/**
 * Global variables are slow in a context of `node:vm`, so they become variables of one closure,
 * unless a script may reach them by other means. One that is read where it may not exist stays
 * global, and so draws the ReferenceError that Kettle's users know.
 */
function closureNames(
  scripts: readonly Script[],
  bindings: readonly Binding[],
  realm: Realm,
): Set<string> {
  const inherited = new Set(scripts.flatMap((script) => [...flowOf(script).inherited]));
  const written = writtenNames(scripts);
  const declared = new Set([
    ...scripts.flatMap((script) => script.declared),
    ...bindings.map(({ name }) => name),
  ]);
  // Rewritten code needs `$rt`, which no script names.
  const safe = [...namesIn(scripts), '$rt'].filter(
    (name) => declared.has(name) || realm.has(name) || (written.has(name) && !inherited.has(name)),
  );
  return new Set(safe);
}

export function compileProgram<R>(
  realm: Realm,
  scripts: readonly Script[],
  bindings: readonly Binding[],
  results: readonly string[],
): Program<R> {
  realm.admit(scripts);
  const waiting = waitingNames(scripts);
  const dynamic = isDynamic(scripts);
  const waits = waiting.size > 0;
  const asFunction = !dynamic || waits;
  const closure = dynamic ? new Set<string>() : closureNames(scripts, bindings, realm);
  const declared = new Set(scripts.flatMap((script) => script.declared));
  if (dynamic) {
    for (const name of declared) {
      if (!realm.has(name)) {
        realm.globals[name] = undefined;
      }
    }
  }
  const place = (name: string): string =>
    closure.has(name) ? name : `$globals[${JSON.stringify(name)}]`;
  const initial = (name: string): string => {
    if (realm.has(name)) {
      return `this.${name}`;
    }
    return declared.has(name) ? 'void 0' : '$unset';
  };
  const read = (name: string): string =>
    closure.has(name) ? name : `${JSON.stringify(name)} in $globals ? ${place(name)} : $unset`;
  const variables = [...closure].map((name) => `var ${name} = ${initial(name)};`).join(' ');
  const binds = bindings.map(
    ({ name, code }, at) => `${place(name)} = ${code.replaceAll('$with', `$with${at}`)};`,
  );
  const offsets = asFunction ? scripts.map((script) => realm.place(script)) : [];
  const bodies = offsets.map((lineOffset, at) => {
    const body = rewrite(scripts[at], {
      asFunction,
      waiting,
      keepsOrder: realm.listsKeys,
      lineOffset,
    });
    return `${waits ? 'async ' : ''}function () { ${body}\n},`;
  });
  const parameters = ['$globals', '$unset', ...bindings.map((_, at) => `$with${at}`)];
  const readers = results.map((name) => `function () { return ${read(name)}; }`);
  // No line may end before the first script starts, as errors name the scripts' own lines.
  const code = [
    `(function (${parameters.join(', ')}) {`,
    'var $String = this.String, $Number = this.Number, $Boolean = this.Boolean;',
    variables,
    `return { runs: [${bodies.join('\n')}],`,
    `bind: function ($row) { ${binds.join(' ')} },`,
    `readers: [${readers.join(', ')}] }; })`,
  ].join(' ');
  const create = realm.compile(code, offsets[0] ?? 1e9)() as (...args: unknown[]) => Program<R>;
  const program = create(realm.globals, UNSET, ...bindings.map((binding) => binding.with));
  return {
    ...program,
    waits,
    runs: asFunction ? program.runs : scripts.map((script) => realm.load(script)),
  };
}
