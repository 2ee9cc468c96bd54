import { KettleError } from '../errors';
import { sameName } from '../names';
import { systemProperties } from '../variables/system-properties';

/** The system property with the pairs `FROM=TO`, separated by semicolons. */
const PATH_MAP = 'PAN_PATH_MAP';

type Rule = readonly [from: string, to: string];
let parsed = { text: '', rules: [] as Rule[] };

function rules(): readonly Rule[] {
  const text = systemProperties.get(PATH_MAP) ?? '';
  if (text === parsed.text) {
    return parsed.rules;
  }
  const pairs = text.split(';').filter((pair) => pair.trim());
  const found = pairs.map((pair): Rule => {
    const sides = /^([^=]+)=(.+)$/.exec(pair)?.slice(1);
    if (!sides) {
      throw new KettleError(`the path map needs FROM=TO, not "${pair}"`);
    }
    const [from, to] = sides.map((side) => side.trim().replaceAll('\\', '/').replace(/\/+$/, ''));
    return [from, to];
  });
  parsed = { text, rules: found.sort(([a], [b]) => b.length - a.length) };
  return parsed.rules;
}

/** These outrank the rules in kettle.properties. A faulty rule of either kind is refused now. */
export function addPathRules(added: ReadonlyMap<string, string>): void {
  const pairs = [...added].map(([from, to]) => `${from}=${to};`).join('');
  if (pairs) {
    systemProperties.set(PATH_MAP, pairs + (systemProperties.get(PATH_MAP) ?? ''));
  }
  rules();
}

function isBelow(name: string, folder: string): boolean {
  const start = name.slice(0, folder.length);
  const isWindows = /^([a-z]:(\/|$)|\/\/)/i.test(folder);
  return (
    (isWindows ? sameName(start, folder) : start === folder) && (name[folder.length] ?? '/') === '/'
  );
}

/** A name with `/` whose start is replaced by the longest rule that fits. */
export function mapPath(name: string): string {
  const [from, to] = rules().find(([from]) => isBelow(name, from)) ?? [];
  // Names come back through fields and variables, and must not move a second time.
  if (from === undefined || to === undefined || (isBelow(to, from) && isBelow(name, to))) {
    return name;
  }
  return to + name.slice(from.length) || '/';
}
