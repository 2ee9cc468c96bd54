/** Which variables a definition reads, and which it sets. */
import { savedTexts } from '../core/model/option-walk';
import { namesUsedBy } from '../core/model/used-variables';
import { type Part, type Survey, valueOf } from './survey';

const SETTING_TAG = /(^|\/)(variable_name|variablemapping\/variable|parameters\/parameter\/name)$/;

export function connectionsNamedIn(surveyed: Survey): string[] {
  return surveyed.parts
    .flatMap(({ options }) => options.filter(({ option }) => option.kind === 'connection'))
    .map((saved) => (valueOf(saved, surveyed) as string | undefined) ?? '');
}

/** Each use of a variable, in the parts that run and in the connections that these name. */
export function variableUses(
  surveyed: Survey,
): { readonly name: string; readonly place: string }[] {
  const used = new Set(connectionsNamedIn(surveyed));
  const connections = surveyed.definition.node
    .all('connection')
    .filter((node) => used.has(node.get('name')))
    .map((node) => ({ node, place: `connection "${node.get('name')}"` }));
  return [...surveyed.parts, ...connections].flatMap(({ node, place }) =>
    namesUsedBy(node).map((name) => ({ name, place })),
  );
}

/** The variables that the parts set or hand to what they call. */
export function variablesSet({
  parts,
}: Survey): { readonly name: string; readonly place: string }[] {
  return parts.flatMap(({ node, place, traits }) => {
    const saved = [...savedTexts(node)].filter(({ path }) => SETTING_TAG.test(path));
    const names = [...saved.map(({ text }) => text), ...(traits?.setsVariables ?? [])];
    return names.map((name) => ({ name, place }));
  });
}

/** Whether it may set variables whose names only a run can tell. */
export function setsUnnamedVariables({ parts, loaded }: Survey): boolean {
  const isKnown = ({ place }: Part): boolean => loaded.some((file) => file.place === place);
  return parts.some((part) => part.traits?.setsUnnamedVariables && !isKnown(part));
}
