/** The functions that Kettle gives the scripts of a step. */
import { type Builtin, builtin, type Rules } from './arguments';
import { dateFunctions } from './dates';
import { fileFunctions } from './files';
import { runFunctions, type ScriptHost } from './run';
import { valueFunctions } from './values';

const STANDALONE = { ...valueFunctions, ...dateFunctions, ...fileFunctions };

/** Those whose result depends on their arguments alone. */
export const PURE_FUNCTIONS = Object.keys({ ...valueFunctions, ...dateFunctions });

export const FUNCTION_RULES: ReadonlyMap<string, Rules> = new Map(
  Object.entries({ ...STANDALONE, ...runFunctions }).map(([name, [rules]]) => [name, rules]),
);

export function stepFunction(name: string, host: ScriptHost): Builtin {
  if (name in STANDALONE) {
    return builtin(name, STANDALONE[name]);
  }
  const [rules, run] = runFunctions[name];
  return builtin(name, [rules, (...args) => run(host, ...args)]);
}
