import { KettleError } from '../errors';
import { resolveFile } from '../files/resolve';
import type { VirtualFile } from '../files/virtual-file';
import { limit, limitExceeded } from '../limits';
import type { Variables } from '../variables/variables';
import { type DefinitionKind, type DefinitionOf, type Origin, readDefinition } from './definition';
import { expanded, group, type Option, path, text } from './options';
import { EXTENSIONS, pathIn, type Repository } from './repository';
import { parseXml, type XmlNode } from './xml';

/** Each has its own rule for choosing between a file, a name and an id. */
type Caller = 'step' | 'transformation entry' | 'job entry';
type Method = 'filename' | 'rep_name' | 'rep_ref';
type Part = 'file' | 'name' | 'directory' | 'id';

/** How a step or entry names the transformation or job that it calls. */
export interface Reference {
  readonly kind: DefinitionKind;
  readonly file: string;
  readonly name: string;
  readonly directory: string;
  readonly id: string;
  /** In a repository it decides between a file, a name and an id that are all filled in. */
  readonly method?: string;
  readonly caller?: Caller;
}

export interface ReferenceOption extends Option<Reference> {
  readonly calls: DefinitionKind;
  readonly caller: Caller;
  readonly tags: Readonly<Record<Part, string>>;
}

export function isReference(option: Option): option is ReferenceOption {
  return 'calls' in option;
}

/** What counts where there is a repository. */
export function methodOf(reference: Omit<Reference, 'kind' | 'directory'>): Method {
  const { caller = 'step', method, file, name, id } = reference;
  if (name && caller !== 'step') {
    return 'rep_name';
  }
  if (id && caller === 'job entry') {
    return 'rep_ref';
  }
  const filledIn = { filename: file, rep_ref: id, rep_name: name };
  const methods = (['filename', 'rep_ref', 'rep_name'] as const).filter((one) => filledIn[one]);
  return methods.find((one) => one === method) ?? methods.at(0) ?? 'rep_name';
}

/**
 * Declares a reference. Each of `tags` is the XML tag, followed by the repository's code where that
 * differs.
 */
export function reference(
  kind: DefinitionKind,
  tags: Readonly<Record<Part, readonly [string, string?]>>,
  caller: Caller = 'step',
): ReferenceOption {
  const parts = group('.', {
    method: text('specification_method', {
      about: 'without a repository, what is filled in decides',
    }),
    file: path(tags.file[0], 'read', { repository: tags.file[1] }),
    name: expanded(tags.name[0], { repository: tags.name[1] }),
    directory: expanded(tags.directory[0], { repository: tags.directory[1] }),
    id: text(tags.id[0], { repository: tags.id[1] }),
  });
  return {
    ...parts,
    calls: kind,
    caller,
    tags: { file: tags.file[0], name: tags.name[0], directory: tags.directory[0], id: tags.id[0] },
    read: (parent, variables) => ({ ...parts.read(parent, variables), kind, caller }),
  };
}

function missingCall(message: string): KettleError {
  return new KettleError(message, { code: 'missing-call' });
}

const MOST_CACHED = 200;

/** A pipe or a server need not tell the size beforehand. */
export async function readWithinLimit(file: VirtualFile): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const check = (size: number): void => {
    if (size > limit('PAN_MAX_DEFINITION_BYTES')) {
      throw limitExceeded('PAN_MAX_DEFINITION_BYTES', `${file} is too large`);
    }
  };
  check((await file.stat())?.size ?? 0);
  let size = 0;
  for await (const chunk of file.read()) {
    check((size += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * Finds and reads definitions. A file that a loop calls again is parsed again only if it has
 * changed.
 */
export class Loader {
  private readonly parsed = new Map<string, { readonly bytes: Buffer; readonly node: XmlNode }>();

  constructor(readonly repository?: Repository) {}

  async loadFile<K extends DefinitionKind>(file: VirtualFile, kind?: K): Promise<DefinitionOf<K>> {
    const bytes = await readWithinLimit(file);
    const known = this.parsed.get(file.uri);
    const node = known?.bytes.equals(bytes) ? known.node : parseXml(bytes, String(file));
    if (this.parsed.size >= MOST_CACHED) {
      this.parsed.clear();
    }
    this.parsed.set(file.uri, { bytes, node });
    return readDefinition(node, { label: file.baseName, file }, kind);
  }

  /**
   * What a reference in the definition from `caller` names: in the repository if there is one, and
   * else a file.
   */
  async load<K extends DefinitionKind>(
    kind: K,
    wanted: Reference,
    caller: Origin,
    variables: Variables,
  ): Promise<DefinitionOf<K>> {
    const { repository } = this;
    const method = repository && methodOf(wanted);
    if (repository && method === 'rep_ref') {
      const found = await repository.loadById(kind, wanted.id);
      if (!found) {
        throw missingCall(
          `the repository ${repository.name} has no ${kind} with the id ${wanted.id}`,
        );
      }
      return found;
    }
    const byFile = method === 'rep_name' ? '' : wanted.file;
    const byName =
      method === 'filename'
        ? ''
        : wanted.name && pathIn(wanted.directory, wanted.name.replace(/^\/+/, ''));
    if (!byFile && !byName) {
      throw missingCall(
        `no ${kind} is named${wanted.id && `, only the repository id ${wanted.id}; use -rep`}`,
      );
    }
    // An entry looks for a file name on disk first, and a step in the repository.
    const isDiskFirst = byFile !== '' && (wanted.caller ?? 'step') !== 'step';
    const stored = async (): Promise<DefinitionOf<K> | undefined> =>
      byFile
        ? this.storedAt(kind, byFile)
        : repository?.load(kind, wanted.directory || '/', wanted.name);
    const early = isDiskFirst ? undefined : await stored();
    if (early) {
      return early;
    }
    const beside = (name: string): VirtualFile[] =>
      caller.file && !/^([/\\]|\w+:)/.test(name) ? [caller.file.parent().child(name)] : [];
    const files = [byFile, byName]
      .filter(Boolean)
      .flatMap((name) => [name, name + EXTENSIONS[kind]])
      .flatMap((name) => [resolveFile(name, variables), ...beside(name)]);
    for (const file of files) {
      if (await this.isFile(file)) {
        return this.loadFile(file, kind);
      }
    }
    const late = isDiskFirst ? await stored() : undefined;
    if (late) {
      return late;
    }
    if (byFile) {
      throw missingCall(`the ${kind} ${files[0]} does not exist`);
    }
    const where = repository
      ? `is not in the repository ${repository.name}`
      : 'is named by its place in a repository; use -rep';
    throw missingCall(`the ${kind} ${byName} ${where}`);
  }

  protected async isFile(file: VirtualFile): Promise<boolean> {
    return (await file.stat())?.type === 'file';
  }

  /** A file name that starts with the current directory's variable is a path in the repository. */
  private async storedAt<K extends DefinitionKind>(
    kind: K,
    file: string,
  ): Promise<DefinitionOf<K> | undefined> {
    const match = /^(\/.*?|)\/([^/]+?)(?:\.k(?:tr|jb))?$/.exec(file.replaceAll('\\', '/'));
    return match ? this.repository?.load(kind, match[1] || '/', match[2]) : undefined;
  }
}
