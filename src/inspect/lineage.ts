/**
 * Follows a field back to where its values come from. It reads layouts and settings and runs
 * nothing, so for code it takes each field that the code names to have a part.
 */
import type { StepRun } from '../core/engine/step-run';
import type { XmlNode } from '../core/model/xml';
import { sameName } from '../core/names';

/** A field as one step gives it. */
export interface Lineage {
  readonly step: string;
  readonly type: string;
  readonly field: string;
  /**
   * `source`: it begins here. `made`: from the fields in `from`. `named`: it passes a step that
   * looks at it, and may change it. `unknown`: the fields before this step are not known.
   */
  readonly how: 'source' | 'made' | 'named' | 'unknown';
  /** Empty where this field of this step has been followed before. */
  readonly from: readonly Lineage[];
}

/** Tags that every step has, and that name no field. */
const NOT_SETTINGS = /^(name|type|description|distribute|copies|partitioning|GUI|remotesteps)$/i;

function textsOf(node: XmlNode): string[] {
  return node.children.length > 0 ? node.children.flatMap(textsOf) : [node.text];
}

function mentions(text: string, field: string): boolean {
  const escaped = field.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll(' ', '[ _]');
  const isCode = /[\s([=+*;]/.test(text);
  return (
    sameName(text, field) ||
    (isCode && new RegExp(`(?<![\\p{L}\\p{N}_])${escaped}(?![\\p{L}\\p{N}_])`, 'u').test(text))
  );
}

/** The innermost elements, such as lines of a list, that have the field's name as a setting. */
function linesNaming(nodes: readonly XmlNode[], field: string): XmlNode[] {
  return nodes.flatMap((node) =>
    node.children.some((child) => child.children.length === 0 && sameName(child.text, field))
      ? [node]
      : linesNaming(node.children, field),
  );
}

class Tracer {
  private readonly followed = new Set<string>();

  trace(step: StepRun, field: string): Lineage[] {
    const own = { step: step.name, type: step.definition.type, field };
    const key = `${step.name}\0${field.toLowerCase()}`;
    const arriving = step.inlets.flatMap(({ channels }) => channels);
    const settings = step.definition.node.children.filter(({ name }) => !NOT_SETTINGS.test(name));
    const before = (name: string): Lineage[] => {
      const senders = arriving.filter(({ layout }) => layout?.find(name));
      // What the main input has, an info stream does not bring.
      const main = senders.filter((channel) => step.input.channels.includes(channel));
      const names = new Set((main.length > 0 ? main : senders).map(({ from }) => from));
      return [...names].flatMap((from) => this.trace(step.run.copiesOf(from)[0], name));
    };
    if (arriving.some(({ layout }) => !layout)) {
      return [{ ...own, how: 'unknown', from: [] }];
    }
    const inputs = [...new Set(arriving.flatMap(({ layout }) => layout?.names ?? []))];
    const arrives = inputs.some((name) => sameName(name, field));
    const isNamed = settings.flatMap(textsOf).some((text) => mentions(text, field));
    const isMadeHere = !arrives || step.output.layout?.find(field)?.origin === step.name;
    const parts = isMadeHere ? this.partsOf(field, settings, inputs, step) : [];
    const from = [...new Set(arrives ? [field, ...parts] : parts)];
    const passing = isNamed ? 'named' : undefined;
    const making = from.length > 0 ? 'made' : 'source';
    const how = isMadeHere ? making : passing;
    if (this.followed.has(key)) {
      return how ? [{ ...own, how, from: [] }] : [];
    }
    this.followed.add(key);
    const sources = from.flatMap(before);
    return how ? [{ ...own, how, from: sources }] : sources;
  }

  /** The input fields that the settings of a new field name, also through others made here. */
  private partsOf(field: string, settings: XmlNode[], inputs: string[], step: StepRun): string[] {
    const made = new Set([field]);
    const parts = new Set<string>();
    for (const name of made) {
      for (const line of linesNaming(settings, name)) {
        const texts = textsOf(line);
        // A line of a calculation begins with the name of its result.
        const result = line.get('field_name');
        if (result && !sameName(result, name) && !sameName(line.get('replace_field'), name)) {
          continue;
        }
        inputs
          .filter((input) => texts.some((text) => mentions(text, input)))
          .forEach((input) => parts.add(input));
        const results = settings.flatMap((node) => [node, ...node.children]);
        for (const other of results.map((node) => node.get('field_name')).filter(Boolean)) {
          if (!inputs.includes(other) && texts.some((text) => mentions(text, other))) {
            made.add(other);
          }
        }
      }
    }
    const others = [...parts].filter((name) => !sameName(name, field));
    if (others.length > 0 || (parts.size > 0 && !step.traits.runsCode)) {
      return [...parts];
    }
    // Its line names no input, so the step's other settings do: a script, or the keys of a lookup.
    const otherLines = (step.output.layout?.names ?? [])
      .filter((name) => !sameName(name, field) && !inputs.includes(name))
      .flatMap((name) => linesNaming(settings, name));
    const rest = (node: XmlNode): string[] => {
      if (otherLines.includes(node) && !linesNaming([node], field).length) {
        return [];
      }
      return node.children.length > 0 ? node.children.flatMap(rest) : [node.text];
    };
    const texts = settings.flatMap(rest);
    const named = inputs.filter((input) => texts.some((text) => mentions(text, input)));
    // A join renames a field whose name is taken.
    const plain = field.replace(/_\d+$/, '');
    return !texts.includes(field) && inputs.includes(plain) ? [plain] : named;
  }
}

/** Steps that merely hand the field on are left out, so there may be several first ones. */
export function lineageOf(step: StepRun, field: string): Lineage[] {
  return new Tracer().trace(step, field);
}
