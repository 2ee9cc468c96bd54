import { KettleError } from '../errors';
import { resolveFile } from '../files/resolve';
import type { VirtualFile } from '../files/virtual-file';
import { limit, limitExceeded } from '../limits';
import type { Variables } from '../variables/variables';
import {
  type Definition,
  type DefinitionKind,
  type DefinitionOf,
  type Origin,
  readDefinition,
} from './definition';
import { expanded, group, type Option, path, text } from './options';
import type { Repository } from './repository';
import { parseXml, type XmlNode } from './xml';

/** How a step or entry names the transformation or job that it calls. */
export interface Reference {
  readonly kind: DefinitionKind;
  readonly file: string;
  readonly name: string;
  readonly directory: string;
  readonly id: string;
  /** In a repository it decides between a file, a name and an id that are all filled in. */
  readonly method?: string;
}

export interface ReferenceOption extends Option<Reference> {
  readonly calls: DefinitionKind;
}

/**
 * Declares a reference. Each of `tags` is the XML tag, followed by the repository's code where that
 * differs.
 */
export function reference(
  kind: DefinitionKind,
  tags: Readonly<Record<'file' | 'name' | 'directory' | 'id', readonly [string, string?]>>,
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
    read: (parent, variables) => ({ ...parts.read(parent, variables), kind }),
  };
}

function missingCall(message: string): KettleError {
  return new KettleError(message, { code: 'missing-call' });
}

const EXTENSIONS = { transformation: '.ktr', job: '.kjb' };
const MOST_CACHED = 200;

/** A pipe or a server need not tell the size beforehand. */
async function readWithinLimit(file: VirtualFile): Promise<Buffer> {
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
    const stored = await this.fromRepository(wanted);
    if (stored) {
      return stored as DefinitionOf<K>;
    }
    const byName = wanted.name && `${wanted.directory}/${wanted.name}`;
    const names = [wanted.file, byName]
      .filter(Boolean)
      .flatMap((name) => [name, name + EXTENSIONS[kind]]);
    if (names.length === 0 && wanted.id && this.repository) {
      throw missingCall(
        `the repository ${this.repository.name} has no ${kind} with the id ${wanted.id}`,
      );
    }
    if (names.length === 0) {
      throw missingCall(
        `no ${kind} is named${wanted.id && `, only the repository id ${wanted.id}; use -rep`}`,
      );
    }
    const beside = (name: string): VirtualFile[] =>
      caller.file && !/^([/\\]|\w+:)/.test(name) ? [caller.file.parent().child(name)] : [];
    const files = names.flatMap((name) => [resolveFile(name, variables), ...beside(name)]);
    for (const file of files) {
      if (await this.isFile(file)) {
        return this.loadFile(file, kind);
      }
    }
    if (wanted.file) {
      throw missingCall(`the ${kind} ${files[0]} does not exist`);
    }
    const where = this.repository
      ? `is not in the repository ${this.repository.name}`
      : 'is named by its place in a repository; use -rep';
    throw missingCall(`the ${kind} ${byName} ${where}`);
  }

  protected async isFile(file: VirtualFile): Promise<boolean> {
    return (await file.stat())?.type === 'file';
  }

  private async fromRepository({
    kind,
    file,
    name,
    directory,
    id,
    method,
  }: Reference): Promise<Definition | undefined> {
    const { repository } = this;
    if (!repository) {
      return undefined;
    }
    if (!file || method !== 'filename') {
      if (id && (!name || method === 'rep_ref')) {
        return repository.loadById(kind, id);
      }
      if (name) {
        return repository.load(kind, directory || '/', name);
      }
    }
    // A file name that starts with the current directory's variable is a path in the repository.
    const match = /^(\/.*?|)\/([^/]+?)(?:\.k(?:tr|jb))?$/.exec(file.replaceAll('\\', '/'));
    return match ? repository.load(kind, match[1] || '/', match[2]) : undefined;
  }
}
