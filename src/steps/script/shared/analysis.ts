/** What a script step's code tells about the step. */
import { UnsupportedError } from '../../../core/errors';
import type { Traits } from '../../../core/model/traits';
import { type Call, traitsOfCalls } from '../../../languages/java/effects';
import { flowOf, isStateless, writtenNames } from '../../../languages/javascript/analysis';
import { callsOfScripts, loadedTabs, traitsOfFaulty } from '../../../languages/javascript/calls';
import { FUNCTION_RULES, PURE_FUNCTIONS } from '../../../languages/javascript/functions';
import { PACKAGE_ROOTS } from '../../../languages/javascript/java-objects';
import { memberName, Script, ScriptSyntaxError } from '../../../languages/javascript/parse';
import { waitingNames } from '../../../languages/javascript/rewrite';
import { GLOBAL_NAMES } from '../../../languages/javascript/standard/members';
import { type ScriptOptions, scriptsOf } from './step-options';

const OBJECTS = { _step_: 'Step', rowMeta: 'RowMeta' };
const STEP_NAMES = [...Object.keys(OBJECTS), 'row', 'Packages', ...PACKAGE_ROOTS];

/** One that does not compile fails when it is loaded, and calls nothing. */
function compiled({ name, text }: ScriptOptions['scripts'][number]): Script | undefined {
  try {
    return new Script({ label: `script "${name}"`, text });
  } catch (error) {
    if (error instanceof ScriptSyntaxError) {
      return undefined;
    }
    throw error;
  }
}

/** The tabs that the scripts load by name, and those that these load. */
function tabsLoadedBy(scripts: readonly Script[], options: ScriptOptions): Script[] {
  const names = new Set(scripts.flatMap(loadedTabs));
  const tabs: Script[] = [];
  for (const name of names) {
    const saved = options.scripts.findLast((tab) => tab.name === name);
    const tab = saved && compiled(saved);
    if (tab) {
      tabs.push(tab);
      loadedTabs(tab).forEach((next) => names.add(next));
    }
  }
  return tabs;
}

function callsOf(options: ScriptOptions): Call[] {
  const scripts = scriptsOf(options);
  const tabs = tabsLoadedBy(scripts, options);
  const calls = callsOfScripts([...scripts, ...tabs], {
    objects: OBJECTS,
    functions: FUNCTION_RULES,
  });
  waitingNames(scripts);
  const [waiter] = waitingNames(tabs);
  if (waiter) {
    throw new UnsupportedError(
      `${waiter} is not supported in a script that another loads; ` +
        'move the call to the transform script',
    );
  }
  return calls;
}

/** Refuses the Java that we lack. A syntax error is left to the first row, as in Kettle. */
export function validateScripts(options: ScriptOptions): void {
  try {
    callsOf(options);
  } catch (error) {
    if (!(error instanceof ScriptSyntaxError)) {
      throw error;
    }
  }
}

/** Whether each row's outputs depend on that row's `fields` alone, and nothing else comes of it. */
export function keepsNothing(options: ScriptOptions, fields: ReadonlySet<string>): boolean {
  const [transform, ...others] = scriptsOf(options);
  const outputs = options.fields.map(({ variable }) => variable);
  return (
    others.every(({ tree }) => tree.body.length === 0) &&
    // A Value of compatibility mode can read the clock.
    !transform.nodes.some((node) => memberName(node) === 'sysdate') &&
    isStateless(transform, fields, PURE_FUNCTIONS, outputs)
  );
}

/** Without a layout, a name is taken for a field if the script reads it and nothing defines it. */
function presumedFields(script: Script): Set<string> {
  const written = writtenNames([script]);
  const isDefined = (name: string): boolean =>
    written.has(name) ||
    script.declared.includes(name) ||
    FUNCTION_RULES.has(name) ||
    STEP_NAMES.includes(name) ||
    GLOBAL_NAMES.has(name);
  return new Set([...flowOf(script).inherited].filter((name) => !isDefined(name)));
}

export function scriptTraits(options: ScriptOptions): Traits {
  try {
    const fields = presumedFields(scriptsOf(options)[0]);
    return traitsOfCalls(callsOf(options), keepsNothing(options, fields) ? 'none' : 'run');
  } catch (error) {
    return traitsOfFaulty(error);
  }
}
