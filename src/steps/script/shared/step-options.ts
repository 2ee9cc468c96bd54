/** What the script steps save, and what can be told from that without a row. */
import { KettleError } from '../../../core/errors';
import { optionalType } from '../../../core/model/field-options';
import { flag, integer, list, text, type Values } from '../../../core/model/options';
import { type Column, column, type Layout, type ValueType } from '../../../core/values';
import { Script } from '../../../languages/javascript/parse';

export const scriptOptions = {
  script: text('script', { about: 'The only script, in files from before there were tabs.' }),
  scripts: list('jsScripts/jsScript', {
    role: integer('jsScript_type', 0, {
      about:
        '0 runs for each row, 1 before the first and 2 after the last; -1 runs only if loaded.',
    }),
    name: text('jsScript_name'),
    text: text('jsScript_script'),
  }),
  fields: list('fields/field', {
    variable: text('name'),
    rename: text('rename'),
    type: optionalType(),
    length: integer('length', -1),
    precision: integer('precision', -1),
    replace: flag('replace'),
  }),
};

export type ScriptOptions = Values<typeof scriptOptions>;

const parsed = new WeakMap<object, Script[]>();

/** The transform, start and end scripts. Of several in one role, the last counts. */
export function scriptsOf(options: ScriptOptions): Script[] {
  const scripts =
    parsed.get(options) ??
    ['script', 'start script', 'end script'].map((label, role) => {
      const only = role === 0 ? options.script : '';
      const tab = options.scripts.findLast((tab) => tab.role === role);
      const saved = options.script ? only : tab?.text;
      return new Script({ label, text: saved ?? '' });
    });
  parsed.set(options, scripts);
  return scripts;
}

export interface Output {
  readonly variable: string;
  readonly index: number;
  readonly type: ValueType;
}

export function outputsOf(
  input: Layout,
  fields: ScriptOptions['fields'],
): { layout: Layout; outputs: Output[] } {
  let layout = input;
  const outputs = fields.map(({ variable, rename, type, length, precision, replace }, at) => {
    if (!variable) {
      throw new KettleError(`output field ${at + 1} has no name`);
    }
    if (!type) {
      throw new KettleError(`the output field "${variable}" has no type`);
    }
    if (!replace) {
      layout = layout.append(column(rename || variable, type, { length, precision }));
      return { variable, type, index: layout.width - 1 };
    }
    const { index, ...replaced } = input.find(variable) ?? input.require(rename || variable);
    const changed: Column = {
      ...replaced,
      type,
      length,
      precision,
      origin: undefined,
      sqlType: undefined,
    };
    layout = layout.replace(index, changed);
    return { variable, type, index };
  });
  return { layout, outputs };
}
