/**
 * Validation against XSD and DTD, by libxml2. It can read only the schemas that are handed to it
 * from here.
 */
import type { XmlBufferInputProvider, XmlDocument, XsdValidator } from 'libxml2-wasm';
import { count, DataError, isRefusal, KettleError, messageOf } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import type { Activity } from '../../core/run/activity';
import { readXmlText } from './read-file';
import { localName, XmlReader } from './reader';

type Library = typeof import('libxml2-wasm');

/** The document is not what its schema asks for, or is no XML at all. */
export class InvalidXmlError extends DataError {}

let loading: Promise<{ library: Library; provider: XmlBufferInputProvider }> | undefined;
const loadLibrary = (): NonNullable<typeof loading> =>
  (loading ??= import('libxml2-wasm').then((library) => {
    const provider = new library.XmlBufferInputProvider({});
    library.xmlRegisterInputProvider(provider);
    return { library, provider };
  }));

function faultsOf(error: unknown, library: Library): string {
  if (!(error instanceof library.XmlLibError) || error.details.length === 0) {
    return messageOf(error).trim();
  }
  const [{ line, message }, ...more] = error.details;
  return `${line > 0 ? `line ${count(line)}: ` : ''}${message.trim()}${more.length > 0 ? ` (and ${count(more.length)} more)` : ''}`;
}

function parse(library: Library, text: string, url?: string, validating = false): XmlDocument {
  const {
    XML_PARSE_NOENT,
    XML_PARSE_IGNORE_ENC,
    XML_PARSE_BIG_LINES,
    XML_PARSE_HUGE,
    XML_PARSE_NO_XXE,
    XML_PARSE_DTDVALID,
  } = library.ParseOption;
  // Our own parser has held the document against the stated limits.
  const option =
    XML_PARSE_HUGE |
    XML_PARSE_NOENT |
    XML_PARSE_IGNORE_ENC |
    XML_PARSE_BIG_LINES |
    (validating ? XML_PARSE_DTDVALID : XML_PARSE_NO_XXE);
  return library.XmlDocument.fromBuffer(Buffer.from(text.trimStart()), { url, option });
}

interface Outline {
  readonly root: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly doctype: string | undefined;
}

/** Our own parser goes first, since it has the limits and the clearer messages. */
function outline(text: string): Outline {
  let first: Omit<Outline, 'doctype'> | undefined;
  let doctype: string | undefined;
  const reader = new XmlReader({
    open: (root, attributes) => (first ??= { root, attributes }),
    close: () => undefined,
    text: () => undefined,
    other: (kind, content) => (doctype ??= kind === 'doctype' ? content : undefined),
  });
  try {
    reader.write(text);
    reader.end();
  } catch (error) {
    throw error instanceof DataError && !isRefusal(error)
      ? new InvalidXmlError(error.message, { cause: error })
      : error;
  }
  return { root: '', attributes: {}, ...first, doctype };
}

/** The files that libxml2 may read, each under a name of ours. */
class Bundle {
  readonly texts = new Map<string, string>();
  private readonly names = new Map<string, string>();

  constructor(private readonly activity: Activity) {}

  beside(file: VirtualFile, location: string): VirtualFile {
    return /^([a-z]+:|\/)/i.test(location)
      ? this.activity.file(location)
      : file.parent().child(location);
  }

  /**
   * Adds a file and, by `locations`, all that it refers to. The pattern's groups are the text
   * before a location, and that.
   */
  async add(file: VirtualFile, locations: RegExp): Promise<string> {
    const known = this.names.get(file.uri);
    if (known) {
      return known;
    }
    const name = `bundle:/${this.names.size}/${encodeURIComponent(file.baseName)}`;
    this.names.set(file.uri, name);
    const text = (await readXmlText(file)).replace(/^\s*<\?xml\s[^>]*>|<!--[^]*?-->/g, (all) =>
      all.replace(/[^\n]/g, ''),
    );
    const renamed = new Map<string, string>();
    for (const [, , location] of text.matchAll(locations)) {
      renamed.set(location, await this.add(this.beside(file, location), locations));
    }
    this.texts.set(
      name,
      text.replace(
        locations,
        (_, before: string, location: string) => before + renamed.get(location),
      ),
    );
    return name;
  }

  async use<T>(work: (library: Library) => T): Promise<T> {
    const { library, provider } = await loadLibrary();
    for (const [name, text] of this.texts) {
      provider.addBuffer(name, Buffer.from(text));
    }
    try {
      return work(library);
    } finally {
      for (const name of this.texts.keys()) {
        provider.removeBuffer(name);
      }
    }
  }
}

const SCHEMA_LOCATIONS =
  /(<(?:[\w.-]+:)?(?:include|import|redefine)\s[^>]*?schemaLocation\s*=\s*["'])([^"']+)/g;
const DTD_LOCATIONS =
  /(<!ENTITY\s+%\s+\S+\s+(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s+["'])([^"']+)/g;
const EXTERNAL_ID = /^\s*[^\s[]+\s+(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s+["']([^"']+)["']/;

/** A location that the data names. It may be a file, but is never fetched from elsewhere. */
function namedByData(
  location: string,
  source: VirtualFile | undefined,
  activity: Activity,
): VirtualFile {
  if (/^(?!file:)[a-z]{2,}:|^(file:)?[/\\]{2}[^/\\]/i.test(location)) {
    throw new InvalidXmlError(
      `it names ${location} as its schema, which is not fetched; give a copy of that file instead`,
    );
  }
  return source ? new Bundle(activity).beside(source, location) : activity.file(location);
}

/** The schemas of one step or entry, each compiled once. */
export class Schemas {
  private readonly compiled = new Map<string, XsdValidator>();

  constructor(private readonly activity: Activity) {}

  /** Without a schema, the document must name its own. */
  async validate(
    text: string,
    schema: VirtualFile | undefined,
    options: { allowDoctype: boolean; source?: VirtualFile },
  ): Promise<void> {
    const { attributes, doctype } = outline(text);
    if (doctype !== undefined && !options.allowDoctype) {
      throw new InvalidXmlError(
        'it has a DOCTYPE, which needs the option "Allow external entities"',
      );
    }
    const file = schema ?? this.ownSchema(attributes, options.source);
    const validator = this.compiled.get(file.uri) ?? (await this.compile(file));
    const { library } = await loadLibrary();
    let document: XmlDocument | undefined;
    try {
      validator.validate((document = parse(library, text)));
    } catch (error) {
      throw new InvalidXmlError(faultsOf(error, library), { cause: error });
    } finally {
      document?.dispose();
    }
  }

  private ownSchema(
    attributes: Outline['attributes'],
    source: VirtualFile | undefined,
  ): VirtualFile {
    const value = (name: string): string | undefined =>
      Object.entries(attributes)
        .find(([key]) => localName(key) === name)?.[1]
        .trim();
    const location = value('noNamespaceSchemaLocation') ?? value('schemaLocation')?.split(/\s+/)[1];
    if (!location) {
      throw new InvalidXmlError('it names no schema');
    }
    return namedByData(location, source, this.activity);
  }

  private async compile(file: VirtualFile): Promise<XsdValidator> {
    const bundle = new Bundle(this.activity);
    const name = await bundle.add(file, SCHEMA_LOCATIONS);
    return bundle.use((library) => {
      try {
        const document = parse(library, bundle.texts.get(name) ?? '', name);
        this.activity.onClose(() => document.dispose());
        const validator = library.XsdValidator.fromDoc(document);
        this.activity.onClose(() => validator.dispose());
        this.compiled.set(file.uri, validator);
        return validator;
      } catch (error) {
        throw new KettleError(`${file} is no valid schema: ${faultsOf(error, library)}`, {
          cause: error,
        });
      }
    });
  }
}

/** Without a `dtd`, the document's own DOCTYPE counts. */
export async function validateDtd(
  text: string,
  dtd: VirtualFile | undefined,
  source: VirtualFile | undefined,
  activity: Activity,
): Promise<void> {
  const { root, doctype } = outline(text);
  if (!dtd && doctype === undefined) {
    throw new InvalidXmlError('it has no DOCTYPE');
  }
  const location = EXTERNAL_ID.exec(doctype ?? '')?.[1];
  const file = dtd ?? (location ? namedByData(location, source, activity) : undefined);
  const bundle = new Bundle(activity);
  let checked = text.replace(/\r\n?/g, '\n');
  if (file) {
    const subset = dtd ? '' : doctype?.replace(EXTERNAL_ID, '');
    const replacement = `<!DOCTYPE ${root} SYSTEM "${await bundle.add(file, DTD_LOCATIONS)}"${subset}>`;
    checked = checked.replace(
      doctype === undefined ? /(?<=^\s*<\?xml\s[^>]*>)|^(?!\s*<\?xml\s)/ : `<!DOCTYPE${doctype}>`,
      () => replacement,
    );
  }
  await bundle.use((library) => {
    try {
      parse(library, checked, undefined, true).dispose();
    } catch (error) {
      throw new InvalidXmlError(faultsOf(error, library), { cause: error });
    }
  });
}

/** Against the DTD or the schema that the document names. */
export function validateAsDeclared(
  text: string,
  source: VirtualFile | undefined,
  schemas: Schemas,
  activity: Activity,
): Promise<void> {
  const { doctype } = outline(text);
  return doctype === undefined
    ? schemas.validate(text, undefined, { allowDoctype: false, source })
    : validateDtd(text, undefined, source, activity);
}
