/** All that we use of saxon-js beyond its documentation. Its version is pinned for this. */
import { UnsupportedError } from '../../../../core/errors';
import { isFunction, requireInternals } from '../../../../core/internals';
import { requireIfThere } from '../../../../core/require-package';

interface Saxon {
  readonly XPath: {
    evaluate(expression: string, context: null, options: object): unknown;
    sefToJSON(compiled: object, withParents?: boolean): object;
  };
  getPlatform(): { readFile(name: URL | string): string };
  setLogLevel(level: number): void;
}

export function loadSaxon(): Saxon {
  const saxon = requireIfThere<Saxon>('saxon-js');
  if (!saxon) {
    throw new UnsupportedError(
      'the factory SAXON, and XSLT after 1.0, need the optional package saxon-js; ' +
        'install it beside pan-kitchen with "npm install saxon-js@2.7.0"',
    );
  }
  requireInternals('saxon-js', {
    'XPath.sefToJSON': isFunction(saxon.XPath.sefToJSON),
    getPlatform: isFunction(saxon.getPlatform),
  });
  return saxon;
}

/**
 * SaxonJS offers its compiler only within the XPath function transform(), which compiles anew at
 * each call and takes half a second for it. So one such call is cut short where the compiled form
 * passes by. `moduleAt` gives the text of a stylesheet that is included or imported.
 */
export function compile(
  saxon: Saxon,
  stylesheet: string,
  base: string,
  moduleAt: (url: URL) => string,
): string {
  const { XPath } = saxon;
  const platform = saxon.getPlatform();
  const { readFile } = platform;
  const { sefToJSON } = XPath;
  let compiled = '';
  XPath.sefToJSON = (form, withParents) => {
    const json = sefToJSON(form, false);
    if (!('N' in json) || json.N !== 'package') {
      return sefToJSON(form, withParents);
    }
    compiled = JSON.stringify(json);
    throw new Error('compiled');
  };
  platform.readFile = (name) => moduleAt(new URL(name, base));
  try {
    const call =
      "transform(map{'stylesheet-text': $stylesheet, 'stylesheet-base-uri': $base, " +
      "'source-node': parse-xml('<a/>')})";
    XPath.evaluate(call, null, { params: { stylesheet, base } });
  } catch (error) {
    if (!compiled) {
      throw error;
    }
  } finally {
    XPath.sefToJSON = sefToJSON;
    platform.readFile = readFile;
  }
  requireInternals('saxon-js', { 'a compiler that calls XPath.sefToJSON': Boolean(compiled) });
  return compiled;
}
