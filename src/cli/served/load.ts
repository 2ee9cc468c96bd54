import path from 'node:path';
import { KettleError } from '../../core/errors';
import { resolveFile } from '../../core/files/resolve';
import type { VirtualFile } from '../../core/files/virtual-file';
import {
  type Definition,
  type DefinitionKind,
  type DefinitionOf,
  type Origin,
  readDefinition,
} from '../../core/model/definition';
import { Loader } from '../../core/model/loader';
import type { Repository } from '../../core/model/repository';
import { parseXml, type XmlNode } from '../../core/model/xml';
import { memberOf } from '../../server/orders';
import type { Order, Source } from '../../server/protocol';
import { isWithin } from '../../server/root';

/** Runs no file outside the server's folder and the posted archive, also where a job calls one. */
export class RootedLoader extends Loader {
  constructor(
    repository: Repository | undefined,
    private readonly root: string,
    private readonly source: Source,
  ) {
    super(repository);
  }

  override async loadFile<K extends DefinitionKind>(
    file: VirtualFile,
    kind?: K,
  ): Promise<DefinitionOf<K>> {
    const { source } = this;
    const isPosted = 'archive' in source && file.uri.startsWith(memberOf(source.archive, '').uri);
    if (!isPosted && !isWithin(this.root, file)) {
      throw new KettleError(`${file} is outside the server's folder; see -root`, {
        code: 'forbidden',
      });
    }
    return super.loadFile(file, kind);
  }
}

/** A posted definition finds what it calls where it stood on the caller's machine. */
function originOf({ kind, variables = {}, repository }: Order, node: XmlNode): Origin {
  const settings = kind === 'job' ? node : node.find('info');
  const label = settings?.get('name') ?? '';
  if (repository) {
    return { label, repositoryDirectory: settings?.get('directory') || '/' };
  }
  const prefix = `Internal.${kind === 'job' ? 'Job' : 'Transformation'}.Filename`;
  const folder = variables[`${prefix}.Directory`] ?? '';
  const name = variables[`${prefix}.Name`];
  return {
    label,
    file: name && /^(\w+:|\/)/.test(folder) ? resolveFile(folder).child(name) : undefined,
  };
}

export async function loadOrdered(order: Order, loader: Loader): Promise<Definition> {
  const { kind, source } = order;
  if ('xml' in source) {
    const node = parseXml(source.xml, 'the request');
    return readDefinition(node, originOf(order, node), kind);
  }
  if (!('stored' in source)) {
    const file =
      'file' in source ? resolveFile(source.file) : memberOf(source.archive, source.member);
    return loader.loadFile(file, kind);
  }
  const { dir, base } = path.posix.parse(
    path.posix.resolve('/', source.stored.replaceAll('\\', '/')),
  );
  const { repository } = loader;
  const found = await repository?.load(kind, dir, base.replace(/\.k(jb|tr)$/, ''));
  if (!found) {
    throw new KettleError(
      `the ${kind} ${source.stored} is not in the repository ${repository?.name}`,
    );
  }
  return found;
}
