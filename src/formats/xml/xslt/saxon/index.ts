/** XSLT 1.0 to 3.0 by SaxonJS, which is free to use but not open source, and therefore optional. */
import { UTF8 } from '../../../../core/values/charset';
import { rootElement, type TreeNode } from '../../tree';
import { escaper, transformerStyle, writeXml } from '../../write';
import { readDocument } from '../documents';
import type { Output } from '../output';
import { compile, loadSaxon } from './internals';
import { mendForSaxon } from './mends';

const STYLE = { ...transformerStyle(UTF8), sorted: false };

const RUN = `transform(map{
  'package-text': $compiled,
  'source-node': parse-xml($sourceText),
  'stylesheet-params': map:merge(map:for-each(parse-json($values), function($name, $value) {
    map{QName('', $name): $value}
  })),
  'serialization-params': parse-json($outputProperties),
  'enable-messages': true(),
  'delivery-format': 'serialized'
})?output`;

/** SaxonJS knows few encodings, so it writes UTF-8, and the result is then fitted to the true one. */
function fitted(text: string, { settings, encoding, charset }: Output): string {
  if (settings.method === 'text') {
    return text;
  }
  const named = text.replace(
    /(?<=^<\?xml [^>]*encoding=")UTF-8|(?<=text\/html; charset=)UTF-8/,
    encoding,
  );
  return escaper(/(?!)/, 10, charset)(named);
}

function mendedText(stylesheet: TreeNode): string {
  mendForSaxon(rootElement(stylesheet));
  return writeXml(stylesheet, STYLE);
}

export function compileWithSaxon(
  stylesheet: TreeNode,
  base: URL,
  output: Output,
  overrides: Output['settings'],
): (source: TreeNode, values: object) => string {
  const saxon = loadSaxon();
  const { 'cdata-section-elements': cdata, ...others } = overrides;
  const properties = Object.entries(others).map(([name, value]) => [
    name,
    /^(indent|omit-xml-declaration|standalone)$/.test(name) ? value === 'yes' : value,
  ]);
  const outputProperties = JSON.stringify({
    ...Object.fromEntries(properties),
    'cdata-section-elements': cdata?.split(/\s+/).map((name) => `Q{}${name}`),
    encoding: 'UTF-8',
  });
  saxon.setLogLevel(0);
  const compiled = compile(saxon, mendedText(stylesheet), base.href, (url) =>
    mendedText(readDocument(url)),
  );
  return (source, values) => {
    const sourceText = writeXml(source, STYLE);
    const params = { compiled, sourceText, values: JSON.stringify(values), outputProperties };
    return fitted(String(saxon.XPath.evaluate(RUN, null, { params }) ?? ''), output);
  };
}
