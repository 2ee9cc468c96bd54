/** The one XML file that Spoon or -exprep has written, as a repository. */
import path from 'node:path';
import { KettleError } from '../core/errors';
import type { VirtualFile } from '../core/files/virtual-file';
import type { DefinitionKind, DefinitionOf } from '../core/model/definition';
import { readWithinLimit } from '../core/model/loader';
import { EXTENSIONS, pathIn, type Repository, type StoredObject } from '../core/model/repository';
import { parseXml, type XmlNode } from '../core/model/xml';
import { edited, element } from './elements';
import { findNamed } from './registry';
import { objectsIn, type Place, placeOf, storedDefinition, storedTime } from './stored-definition';

interface Exported extends Place {
  readonly kind: DefinitionKind;
  readonly id: string;
  readonly node: XmlNode;
  /** The element that has its name. */
  readonly head: XmlNode;
}

const NAME_TAGS = ['trans_name', 'job_name', 'transname', 'jobname'];

/** The ids are those of the server. Spoon writes the target's name beside them. */
function callingByName(node: XmlNode): XmlNode {
  const isById =
    node.get('specification_method') === 'rep_ref' && NAME_TAGS.some((tag) => node.get(tag));
  if (!isById) {
    return node;
  }
  return edited(node, [], (children) =>
    children.map((child) =>
      child.is('specification_method') ? element(child.name, 'rep_name') : child,
    ),
  );
}

function exportedIn(root: XmlNode, kind: DefinitionKind): Exported[] {
  return root.all(`${kind}s/${kind}`).map((saved, at) => {
    const head = kind === 'job' ? saved : saved.find('info');
    const name = head?.get('name');
    if (!head || !name) {
      throw new KettleError(`the export's ${kind} number ${at + 1} has no name`);
    }
    const directory = path.posix.resolve('/', head.get('directory'));
    const node = edited(saved, kind === 'job' ? ['entries'] : [], (all) => all.map(callingByName));
    return { kind, name, directory, id: pathIn(directory, name + EXTENSIONS[kind]), node, head };
  });
}

/** Each definition has its own copies. Those that are the same everywhere count as shared. */
function sharedBy(all: readonly Exported[]): XmlNode[] {
  const byName = new Map<string, XmlNode | undefined>();
  for (const object of all.flatMap(({ kind, node }) => objectsIn(kind, node))) {
    const key = `${object.name} ${object.get('name').toLowerCase()}`;
    const agrees = !byName.has(key) || String(byName.get(key)) === String(object);
    byName.set(key, agrees ? object : undefined);
  }
  return [...byName.values()].filter((object) => object !== undefined);
}

class ExportFile implements Repository {
  private readonly directories = new Set(['/']);
  private readonly shared: readonly XmlNode[];

  constructor(
    readonly name: string,
    private readonly all: readonly Exported[],
  ) {
    this.shared = sharedBy(all);
    for (let { directory } of all) {
      for (; !this.directories.has(directory); directory = path.posix.dirname(directory)) {
        this.directories.add(directory);
      }
    }
  }

  load<K extends DefinitionKind>(
    kind: K,
    directory: string,
    name: string,
  ): Promise<DefinitionOf<K> | undefined> {
    const { dir, base } = placeOf(directory, name);
    const found =
      findNamed(this.inside(kind, directory), name, (one) => one.name) ??
      findNamed(this.inside(kind, dir), base, (one) => one.name);
    return this.read(kind, found);
  }

  loadById<K extends DefinitionKind>(kind: K, id: string): Promise<DefinitionOf<K> | undefined> {
    return this.read(
      kind,
      this.all.find((one) => one.kind === kind && one.id === id),
    );
  }

  list(what: DefinitionKind | 'directory', directory: string): Promise<string[] | undefined> {
    const found = this.find(directory);
    const names =
      what === 'directory'
        ? [...this.directories]
            .filter((one) => one !== '/' && path.posix.dirname(one) === found)
            .map((one) => path.posix.basename(one))
        : this.inside(what, directory).map(({ name }) => name);
    return Promise.resolve(found === undefined ? undefined : names.sort());
  }

  objects(kind: DefinitionKind, directory: string): Promise<StoredObject[]> {
    const objects = this.inside(kind, directory).map(({ name, id, head }) => ({
      name,
      id,
      description: head.get('description'),
      modifiedBy: head.get('modified_user'),
      modified: storedTime(head.get('modified_date')),
    }));
    return Promise.resolve(objects.sort((a, b) => (a.name < b.name ? -1 : 1)));
  }

  sharedObjects(): Promise<readonly XmlNode[]> {
    return Promise.resolve(this.shared);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private read<K extends DefinitionKind>(
    kind: K,
    found: Exported | undefined,
  ): Promise<DefinitionOf<K> | undefined> {
    return Promise.resolve(found && storedDefinition(kind, found.node, found, this.shared));
  }

  private find(wanted: string): string | undefined {
    return findNamed([...this.directories], path.posix.resolve('/', wanted), (one) => one);
  }

  private inside(kind: DefinitionKind, wanted: string): Exported[] {
    const directory = this.find(wanted);
    return this.all.filter((one) => one.kind === kind && one.directory === directory);
  }
}

export async function openExportFile(name: string, file: VirtualFile): Promise<Repository> {
  const root = parseXml(await readWithinLimit(file), String(file));
  if (!root.is('repository')) {
    throw new KettleError(
      `${file} is no export of a repository: its root element is <${root.name}>`,
    );
  }
  return new ExportFile(name, [...exportedIn(root, 'transformation'), ...exportedIn(root, 'job')]);
}
