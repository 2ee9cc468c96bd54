// The lint rules that hold the shape of src/. docs/architecture.md explains that shape.
import { importGraph, resolveImport, shortestPath, sourceName } from './import-graph.mjs';

/** A folder of src/ imports only from itself and from the layers before its own. */
const LAYERS = [
  ['core'],
  ['jvm', 'text'],
  ['formats'],
  ['network'],
  ['database'],
  ['languages', 'log-tables'],
  ['plugin'],
  ['steps', 'entries', 'repository', 'inspect', 'cluster'],
  ['verify'],
  ['library', 'server'],
  ['index.ts', 'cli'],
  ['pan', 'kitchen'],
  ['executables.ts'],
];

/** A run names its session, the session names the types, and a type names its run. */
const CONTRACTS = /^core\/(engine|job|run)\//;

const LIKE_A_PLUGIN = /^steps\/mongodb\/(?!index\.ts)/;

const layerOf = (folder) => LAYERS.findIndex((folders) => folders.includes(folder));
const withoutExtension = (name) => name.replace(/\.ts$/, '');

/** Within steps/ or entries/: a type sees its own files and the `shared` folders above it. */
function crossesTypes([, family, type], [, toFamily, toType]) {
  const isRegistry = family === 'index.ts' || (type === 'index.ts' && toFamily === family);
  if (isRegistry || toFamily === 'shared') {
    return false;
  }
  return toFamily !== family || (toType !== 'shared' && withoutExtension(toType) !== type);
}

export function layerFault(from, to) {
  const source = from.split('/');
  const target = to.split('/');
  if (layerOf(source[0]) < 0) {
    return `src/${source[0]} has no layer in scripts/lint/rules.mjs.`;
  }
  if (LIKE_A_PLUGIN.test(from) && target[0] !== 'plugin' && !LIKE_A_PLUGIN.test(to)) {
    return "These types prove the plugins' interface, so they use nothing else.";
  }
  if (source[0] !== target[0]) {
    const pointsDown = layerOf(target[0]) < layerOf(source[0]);
    return pointsDown ? undefined : `${source[0]} may not import from ${target[0]}.`;
  }
  if (['steps', 'entries'].includes(source[0]) && crossesTypes(source, target)) {
    return 'A type may not import another. Move what they share to the nearest shared/ folder.';
  }
  return undefined;
}

let graphs;

/** Only the contracts may form a circle, and only if an `import type` closes it. */
export function circleFault(from, to) {
  graphs ??= { all: importGraph({ withTypes: true }), values: importGraph({ withTypes: false }) };
  const graph = CONTRACTS.test(from) && CONTRACTS.test(to) ? graphs.values : graphs.all;
  const wayBack = graph.get(from)?.includes(to) && shortestPath(graph, to, from);
  return wayBack ? `The imports form a circle: ${[from, ...wayBack].join(' → ')}.` : undefined;
}

/** A rule that asks `faultOf` about each import of a file. */
function importRule(faultOf) {
  return {
    create(context) {
      const from = sourceName(context.filename);
      const check = (node) => {
        const specifier = (node.source ?? node.argument?.literal)?.value;
        const to = typeof specifier === 'string' && resolveImport(from, specifier);
        const message = to && faultOf(from, to);
        if (message) {
          context.report({ node, message });
        }
      };
      return {
        ImportDeclaration: check,
        ImportExpression: check,
        TSImportType: check,
        ExportNamedDeclaration: check,
        ExportAllDeclaration: check,
      };
    },
  };
}

export const rules = { layers: importRule(layerFault), circles: importRule(circleFault) };
