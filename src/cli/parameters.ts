import type { Definition } from '../core/model/definition';
import { sourceOf } from '../core/variables/environment';
import { systemProperties } from '../core/variables/system-properties';
import type { CommandLine } from './command-line';

/**
 * The values for a definition's parameters: from -param, else from -secret or -paramfile, else,
 * without a default, from -env.
 */
export function parametersFor(
  { parameters }: Definition,
  line: CommandLine,
): Record<string, string> {
  const given = line.pairs('param');
  for (const { name, default: fallback } of parameters) {
    const source = sourceOf(name);
    const applies =
      source === '-secret' || source === '-paramfile' || (source === '-env' && !fallback);
    if (applies && !given.has(name)) {
      given.set(name, systemProperties.get(name) ?? '');
    }
  }
  return Object.fromEntries(given);
}
