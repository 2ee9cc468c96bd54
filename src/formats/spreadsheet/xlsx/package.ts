/**
 * The parts of an xlsx file while it is changed. They are copied first, since the file may be
 * replaced meanwhile.
 */
import path from 'node:path';
import { writeZip } from '../../archives/write-zip';
import { zipMembers } from '../../archives/zip';
import { ScratchFile } from '../../../core/files/scratch-file';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { decode } from '../../../core/values/decode';
import {
  attribute,
  DECLARATION,
  elementPattern,
  elements,
  escaped,
  inner,
  prefixRemover,
  type Relation,
  RELATIONS,
  relationsIn,
  relationsPart,
  withAttributes,
  withInner,
} from './markup';

export type PartContent = () => Iterable<Buffer>;

const TYPES = '[Content_Types].xml';
const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';
const CHUNK = 256 * 1024;
/** Higher levels take twice as long for a tenth less. */
export const DEFLATE_LEVEL = 3;

export function* chunksOf(file: ScratchFile, start = 0, end = file.size): Iterable<Buffer> {
  for (let at = start; at < end; at += CHUNK) {
    yield file.read(at, Math.min(CHUNK, end - at));
  }
}

export class Package {
  private readonly parts = new Map<
    string,
    { readonly name: string; readonly content: PartContent }
  >();
  private readonly copies = new ScratchFile();

  constructor() {
    this.setText(
      TYPES,
      `${DECLARATION}<Types xmlns="${PACKAGE}/content-types"><Default Extension="xml" ContentType="application/xml"/><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/></Types>`,
    );
  }

  async load(file: VirtualFile): Promise<void> {
    for (const member of await zipMembers(file)) {
      const start = this.copies.size;
      for await (const chunk of member.read()) {
        this.copies.append(chunk);
      }
      const end = this.copies.size;
      if (member.type === 'file') {
        this.set(member.name.replaceAll('\\', '/'), () => chunksOf(this.copies, start, end));
      }
    }
  }

  content(name: string): PartContent {
    return this.parts.get(name.toLowerCase())?.content ?? (() => []);
  }

  set(name: string, content: PartContent): void {
    this.parts.set(name.toLowerCase(), { name, content });
  }

  /** Empty for a part that is not there. */
  text(name: string): string {
    const xml = decode(Buffer.concat([...this.content(name)()]), 'xml', name);
    return prefixRemover(xml)(xml).replace(/^<\?xml[^>]*>\s*/, DECLARATION);
  }

  setText(name: string, xml: string): void {
    this.set(name, () => [Buffer.from(xml)]);
  }

  change(name: string, change: (xml: string) => string): void {
    this.setText(name, change(this.text(name)));
  }

  /** Declares a new part, whose name gets a number if it is taken. */
  create(wanted: string, contentType: string | undefined): string {
    let name = wanted;
    for (let n = 1; this.parts.has(name.toLowerCase()); n++) {
      name = wanted.replace(/\d*(\.\w+)?$/, `${n}$1`);
    }
    this.set(name, () => []);
    if (contentType) {
      this.change(TYPES, (xml) =>
        xml.replace(
          '</Types>',
          () => `<Override PartName="/${escaped(name)}" ContentType="${contentType}"/></Types>`,
        ),
      );
    }
    return name;
  }

  relations(part: string): Relation[] {
    return relationsIn(this.text(relationsPart(part)), part);
  }

  related(part: string, wanted: string): string | undefined {
    return this.relations(part).find(({ kind }) => kind === wanted)?.part;
  }

  setRelations(part: string, list: readonly string[]): void {
    this.setText(
      relationsPart(part),
      `${DECLARATION}<Relationships xmlns="${PACKAGE}/relationships">${list.join('')}</Relationships>`,
    );
  }

  /** Gives the ids of the new relations. Hyperlinks lead to addresses, all others to parts. */
  relate(part: string, kind: string, targets: readonly string[]): string[] {
    const old = this.relations(part);
    const last = old.reduce(
      (most, { id }) => Math.max(most, Number(/^rId(\d+)$/.exec(id)?.[1] ?? 0)),
      0,
    );
    const ids = targets.map((_, at) => `rId${last + at + 1}`);
    const added = targets.map((target, at) =>
      withAttributes('<Relationship/>', {
        Id: ids[at],
        Type: `${RELATIONS}/${kind}`,
        ...(kind === 'hyperlink'
          ? { Target: target, TargetMode: 'External' }
          : { Target: this.pathFrom(part, target) }),
      }),
    );
    this.setRelations(part, [...old.map(({ element }) => element), ...added]);
    return ids;
  }

  unrelate(part: string, unwanted: string): void {
    this.setRelations(
      part,
      this.relations(part).flatMap(({ kind, element }) => (kind === unwanted ? [] : element)),
    );
  }

  /**
   * Makes one part like another, with copies of the drawings, charts and comments that only one
   * part may own.
   */
  copy(from: string, to: string): void {
    this.set(to, this.content(from));
    const relations = this.relations(from).map(({ kind, part, element }) => {
      if (!part) {
        return element;
      }
      const isShared = /^(image|pivotCacheDefinition)$/.test(kind);
      const copy = isShared ? part : this.create(part, this.typeOf(part));
      if (!isShared) {
        this.copy(part, copy);
      }
      return withAttributes(element, { Target: this.pathFrom(to, copy) });
    });
    this.setRelations(to, relations);
  }

  /** Parts that nothing leads to any more are left out. */
  async save(file: VirtualFile, signal: AbortSignal): Promise<void> {
    const reached = new Set(['']);
    const kept = new Set([TYPES.toLowerCase()]);
    for (const name of reached) {
      const relations = this.relations(name);
      kept.add(name.toLowerCase());
      if (relations.length > 0) {
        kept.add(relationsPart(name).toLowerCase());
      }
      for (const { part } of relations) {
        if (part) {
          reached.add(part).add(part.replaceAll('%20', ' '));
        }
      }
    }
    const isKept = (element: string): boolean =>
      kept.has(attribute(element, 'PartName')?.slice(1).toLowerCase() ?? '');
    this.change(TYPES, (xml) =>
      xml.replace(elementPattern('Override'), (element) => (isKept(element) ? element : '')),
    );
    const members = [...kept].flatMap((key) => this.parts.get(key) ?? []);
    await writeZip(
      file,
      members.map(({ name, content }) => ({
        name,
        type: 'file',
        size: 0,
        modified: Date.now(),
        async *read() {
          yield* content();
        },
      })),
      signal,
      DEFLATE_LEVEL,
    );
  }

  close(): void {
    this.copies.close();
  }

  private pathFrom(part: string, target: string): string {
    return path.posix.relative(path.posix.dirname(`/${part}`), `/${target}`);
  }

  private typeOf(part: string): string | undefined {
    const override = elements(this.text(TYPES), 'Override').find(
      (element) => attribute(element, 'PartName') === `/${part}`,
    );
    return attribute(override, 'ContentType');
  }
}

export function appended(element: string, content: string): string {
  return withInner(element, inner(element) + content);
}

export function spreadsheetType(kind: string): string {
  return `application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml`;
}
