// Makes a type's example into XML, and holds that against the declaration.
import { importSource } from '../import-source.mjs';

const { parseXml, readOptions, Variables } = await importSource('example-readers', [
  "export { readOptions } from './src/core/model/options';",
  "export { parseXml } from './src/core/model/xml';",
  "export { Variables } from './src/core/variables/variables';",
]);

export function exampleXml({ kind, ids, description: { xml = '' } }) {
  const element = kind === 'steps' ? 'step' : 'entry';
  const lines = [`<type>${ids[0]}</type>`, ...xml.split('\n').filter(Boolean)];
  return [`<${element}>`, ...lines.map((line) => `  ${line}`), `</${element}>`].join('\n');
}

const leafPaths = ({ name, children }) =>
  children.length === 0 ? [name] : children.flatMap(leafPaths).map((below) => `${name}/${below}`);

/** A custom option, such as a condition, reads the elements below it itself. */
const declares = ({ path, option }, leaf) =>
  path === leaf || (option.kind === 'custom' && leaf.startsWith(`${path}/`));

export function faultsOfExample(type) {
  const label = `${type.family}.yaml, ${type.ids[0]}`;
  if (!type.description.example) {
    return [`${label}: there is no example`];
  }
  try {
    const node = parseXml(exampleXml(type), 'the example');
    readOptions(type.options, node, new Variables());
    return node.children
      .flatMap(leafPaths)
      .filter((leaf) => leaf !== 'type' && !type.rows.some((row) => declares(row, leaf)))
      .map((leaf) => `${label}: the example's ${leaf} is not declared`);
  } catch (error) {
    return [`${label}: ${error.message}`];
  }
}
