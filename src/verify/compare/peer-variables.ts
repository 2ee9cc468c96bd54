/** Gives the peer's copy the variables that the original has here. */
import { namesUsedBy } from '../../core/model/used-variables';
import type { XmlNode } from '../../core/model/xml';
import { internalVariables, type Run } from '../../core/run/run';
import { sourceOf } from '../../core/variables/environment';
import { LOG_VARIABLE } from './side-effects';
import { withParameters, withTexts } from './xml-edits';

/** These describe the JVM or the login, which are the peer's own affair. */
const THE_PEERS = [
  /^Internal\./,
  /^(user\.(language|country|timezone)|file\.encoding)$/,
  /^KETTLE_(HOME|REPOSITORY|USER|PASSWORD)$/,
];

/** The names and values. A variable that only -env gives counts if the definition uses it. */
export function variablesForPeer(run: Run): Map<string, string> {
  const used = new Set(namesUsedBy(run.definition.node));
  const isPassed = (name: string): boolean =>
    run.parameters.has(name) ||
    (sourceOf(name) !== 'built in' &&
      (sourceOf(name) !== '-env' || used.has(name)) &&
      !THE_PEERS.some((pattern) => pattern.test(name)));
  // With all allowed, a flawed setting has the value that Kettle reads.
  const valueOf = (name: string): string => run.guarded('', () => run.variables.get(name)) ?? '';
  const names = [...run.variables].map(([name]) => name).filter(isPassed);
  return new Map(names.map((name) => [name, LOG_VARIABLE.test(name) ? '' : valueOf(name)]));
}

/**
 * The variables become defaults of parameters, which no command line shows. Kettle would set the
 * `Internal.*` folders to the copy's, so the original's are written in, and code that asks for one
 * by name asks for a parameter instead.
 */
export function withVariables(root: XmlNode, run: Run): XmlNode {
  const places = new Map(internalVariables(run.definition));
  const home = run.variables.peek('KETTLE_HOME');
  const aliasOf = (name: string): string => name.replace('Internal.', 'Original.');
  const values = new Map([
    ...variablesForPeer(run),
    ...[...places].map(([name, value]) => [aliasOf(name), value] as const),
  ]);
  return withTexts(withParameters(root, values), ({ text }) => {
    let changed = home ? text.replaceAll('${KETTLE_HOME}', () => home) : text;
    for (const [name, value] of places) {
      changed = changed
        .replaceAll(`\${${name}}`, () => value)
        .replaceAll(`%%${name}%%`, () => value)
        .replaceAll(`"${name}"`, `"${aliasOf(name)}"`)
        .replaceAll(`'${name}'`, `'${aliasOf(name)}'`);
    }
    return changed;
  });
}
