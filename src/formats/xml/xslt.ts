/** XSLT by SaxonJS, which is free to use but not open source, and therefore optional. */
import { pathToFileURL } from 'node:url';
import { DataError, KettleError, messageOf } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { choice, expanded, list, type Option, text } from '../../core/model/options';
import type { Activity } from '../../core/run/activity';
import { UTF8 } from '../../core/values/charset';
import { readXmlText } from './read-file';
import { localName } from './reader';
import { compile, loadSaxon } from './saxon/internals';
import { parseXml, rootElement, type TreeNode } from './tree';
import { transformerStyle, writeXml } from './write';

export type Parameters = Readonly<Record<string, string | number | boolean>>;

export interface Stylesheet {
  /** That of its output. */
  readonly encoding: string;
  transform(xml: string, parameters: Parameters): string;
}

export const xsltOptions = {
  parameters: list('parameters/parameter', {
    name: expanded('name', { repository: 'param_name' }),
    field: expanded('field', { repository: 'param_field' }),
  }),
  outputProperties: list('outputproperties/outputproperty', {
    name: text('name', { repository: 'output_property_name' }),
    value: expanded('value', { repository: 'output_property_value' }),
  }),
};

export const factoryOption = (tag: string): Option<'JAXP' | 'SAXON'> =>
  choice(tag, ['JAXP', 'SAXON'], { lenient: true, about: 'SaxonJS stands in for both' });

const STYLE = { ...transformerStyle(UTF8), sorted: false };

const RUN = `transform(map{
  'package-text': $compiled,
  'source-node': parse-xml($sourceText),
  'stylesheet-params': map:merge(map:for-each(parse-json($values), function($name, $value) { map{QName('', $name): $value} })),
  'serialization-params': map:merge(map:for-each(parse-json($outputProperties), function($name, $value) {
    map{$name: if ($name = 'cdata-section-elements') then array{tokenize($value) ! ('Q{}' || .)} else $value}
  })),
  'enable-messages': true(),
  'delivery-format': 'serialized'
})?output`;

function outputEncoding(stylesheet: TreeNode): string | undefined {
  const outputs = rootElement(stylesheet).children.filter(
    ({ name }) => localName(name) === 'output',
  );
  return outputs.map((output) => output.attribute('encoding')).findLast(Boolean);
}

function propertyValue(name: string, value: string): string | boolean {
  return /^(indent|omit-xml-declaration|standalone)$/.test(name) ? value === 'yes' : value;
}

/**
 * Both stylesheet and data pass through our own parser first, so that its rules for entities hold.
 */
export async function compileStylesheet(
  source: VirtualFile | string,
  properties: readonly { readonly name: string; readonly value: string }[],
  activity: Activity,
): Promise<Stylesheet> {
  const saxon = loadSaxon();
  const name = typeof source === 'string' ? 'the stylesheet' : String(source);
  const stylesheetText = typeof source === 'string' ? source : await readXmlText(source);
  const base = pathToFileURL(
    (typeof source !== 'string' && source.localPath) || 'stylesheet.xsl',
  ).href;
  const outputProperties = JSON.stringify(
    Object.fromEntries(properties.map(({ name, value }) => [name, propertyValue(name, value)])),
  );
  let tree: TreeNode;
  let compiled: string;
  try {
    tree = parseXml(stylesheetText);
    saxon.setLogLevel(0);
    compiled = compile(saxon, writeXml(tree, STYLE), base);
  } catch (error) {
    throw new KettleError(`${name} cannot be compiled: ${messageOf(error)}`, { cause: error });
  }
  return {
    encoding:
      properties.find(({ name }) => name === 'encoding')?.value ?? outputEncoding(tree) ?? 'UTF-8',
    transform(xml, values) {
      const sourceText = writeXml(parseXml(xml), STYLE);
      try {
        const params = { compiled, sourceText, values: JSON.stringify(values), outputProperties };
        return String(saxon.XPath.evaluate(RUN, null, { params }) ?? '');
      } catch (error) {
        throw new DataError(`${name} failed: ${messageOf(error)}`, { cause: error });
      }
    },
  };
}
