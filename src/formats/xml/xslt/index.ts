/** Compiles a stylesheet for one of Kettle's two factories. */
import { pathToFileURL } from 'node:url';
import { DataError, isRefusal, KettleError, messageOf } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { choice, expanded, list, type Option, text } from '../../../core/model/options';
import type { Activity } from '../../../core/run/activity';
import type { Charset } from '../../../core/values/charset';
import { readXmlText } from '../read-file';
import { localName } from '../reader';
import { parseXml, rootElement, type TreeNode } from '../tree';
import { type Declaration, declarationsOf } from './declarations';
import { writeHtmlResult } from './html-output';
import { methodOf, type Output, outputOf, type OutputSettings, writeXmlResult } from './output';
import { Processor } from './processor';
import { compileWithSaxon } from './saxon';
import { loadSaxon } from './saxon/internals';

export type Parameters = Readonly<Record<string, string | number | boolean>>;

export interface Stylesheet {
  /** That of its output. */
  readonly charset: Charset;
  transform(xml: string, parameters: Parameters): string;
}

interface Settings {
  readonly factory: 'JAXP' | 'SAXON';
  readonly outputProperties: readonly { readonly name: string; readonly value: string }[];
}

type Transform = (source: TreeNode, parameters: Parameters) => string;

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

export const factoryOption = (tag: string): Option<Settings['factory']> =>
  choice(tag, ['JAXP', 'SAXON'], { lenient: true, about: 'SAXON needs the package saxon-js' });

export function requireFactory({ factory }: Settings): void {
  if (factory === 'SAXON') {
    loadSaxon();
  }
}

/** A name may have a prefix, or a namespace in braces. */
function settingsOf(pairs: Settings['outputProperties']): OutputSettings {
  return Object.fromEntries(
    pairs.map(({ name, value }) => [localName(name.replace(/^\{.*\}/, '')), value]),
  );
}

function compileOwn(
  declarations: readonly Declaration[],
  output: Output,
  activity: Activity,
): Transform {
  const processor = new Processor(declarations, (message) => activity.log.basic(message));
  return (source, parameters) => {
    const result = processor.transform(source, new Map(Object.entries(parameters)));
    switch (methodOf(result, output.settings)) {
      case 'text':
        return result.text;
      case 'html':
        return writeHtmlResult(result, output);
      default:
        return writeXmlResult(result, output);
    }
  };
}

function compile(
  text: string,
  base: URL,
  settings: Settings,
  activity: Activity,
): [Transform, Output] {
  const tree = parseXml(text);
  const declarations = declarationsOf(tree, base);
  const declared = declarations.flatMap(({ kind, element }) =>
    kind === 'output' && !element.attribute('name') ? element.attributes : [],
  );
  const overrides = settingsOf(settings.outputProperties);
  const output = outputOf({ ...settingsOf(declared), ...overrides });
  if (settings.factory === 'JAXP') {
    try {
      return [compileOwn(declarations, output, activity), output];
    } catch (error) {
      // Many stylesheets claim a later version and are 1.0 all the same. This one is not.
      if ((rootElement(tree).attribute('version') ?? '1.0') === '1.0') {
        throw error;
      }
    }
  }
  return [compileWithSaxon(parseXml(text), base, output, overrides), output];
}

/** Stylesheet and data pass through our own parser, so that its rules for entities hold. */
export async function compileStylesheet(
  source: VirtualFile | string,
  settings: Settings,
  activity: Activity,
): Promise<Stylesheet> {
  const isText = typeof source === 'string';
  const name = isText ? 'the stylesheet' : String(source);
  const text = isText ? source : await readXmlText(source);
  const base = pathToFileURL((!isText && source.localPath) || 'stylesheet.xsl');
  let transform: Transform;
  let output: Output;
  try {
    [transform, output] = compile(text, base, settings, activity);
  } catch (error) {
    throw isRefusal(error)
      ? error
      : new KettleError(`${name} cannot be compiled: ${messageOf(error)}`, { cause: error });
  }
  return {
    charset: output.charset,
    transform(xml, parameters) {
      const data = parseXml(xml);
      try {
        return transform(data, parameters);
      } catch (error) {
        throw new DataError(`${name} failed: ${messageOf(error)}`, { cause: error });
      }
    },
  };
}
