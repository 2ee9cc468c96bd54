/** Loads a plugin's module, in TypeScript or JavaScript, and checks what it gives. */
import path from 'node:path';
import type * as Jiti from 'jiti';
import { UnsupportedError } from '../../core/errors';
import type { TypeFacts } from '../../core/model/traits';
import { requirePackage } from '../../core/require-package';
import { kettleFolder } from '../../core/variables/environment';
import * as pluginInterface from '../../plugin';

type Loaded = Readonly<Record<string, unknown>>;

const TRAITS = {
  effects: ['none', 'reads', 'writes'],
  state: ['none', 'batch', 'run'],
  placement: ['anywhere', 'with-run'],
};

/** A plugin that does not load is a type that we lack, which no job may forgive. */
export function brokenPlugin(file: string, reason: string, cause?: unknown): UnsupportedError {
  return new UnsupportedError(`the plugin ${file} cannot be used: ${reason}`, { cause });
}

export function loadPlugin(file: string): Loaded {
  const load = requirePackage<typeof Jiti>('jiti').createJiti(file, {
    virtualModules: { 'pan-kitchen/plugin': pluginInterface },
    fsCache: path.resolve(kettleFolder(), 'pan-cache', 'plugins'),
    interopDefault: false,
    // It would look for the interface in a node_modules folder.
    tryNative: false,
  });
  try {
    return Object((load(file) as Loaded).default) as Loaded;
  } catch (error) {
    throw brokenPlugin(
      file,
      String((Object(error) as Error).message ?? error).split('\nRequire stack')[0],
      error,
    );
  }
}

/** JavaScript has no compiler to ask for the traits, and a wrong one could let a preview write. */
export function checkTraits(file: string, traits: unknown, names: readonly string[]): void {
  for (const [name, values] of Object.entries(TRAITS)) {
    if (names.includes(name) && !values.includes(String((Object(traits) as Loaded)[name]))) {
      throw brokenPlugin(file, `its ${name} must be one of ${values.join(', ')}`);
    }
  }
}

export function loadPluginType<T extends TypeFacts<never>>(
  file: string,
  main: 'prepare' | 'run',
): T {
  const type = loadPlugin(file);
  if (typeof type[main] !== 'function' || typeof type.options !== 'object') {
    const maker = main === 'run' ? 'defineEntry' : 'defineStep';
    throw brokenPlugin(
      file,
      `its default export must come from ${maker}, with options and ${main}`,
    );
  }
  const traits = (options: unknown): unknown => {
    const { traits: given } = type;
    const found = typeof given === 'function' ? (given(options) as unknown) : given;
    checkTraits(file, found, Object.keys(TRAITS));
    // It may open any file, by ways that the engine does not see.
    return { ...(found as object), runsCode: true };
  };
  if (typeof type.traits !== 'function') {
    traits(undefined);
  }
  return { ...type, traits } as unknown as T;
}
