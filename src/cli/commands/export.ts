/**
 * Packs a job with all that it calls into one zip, side by side, with the references rewritten to
 * fit.
 */
import { KettleError, messageOf } from '../../core/errors';
import type { Member } from '../../formats/archives/archive';
import { writeZip } from '../../formats/archives/write-zip';
import { resolveFile } from '../../core/files/resolve';
import { writeOut } from '../../core/log/console';
import type { Definition } from '../../core/model/definition';
import type { ReferenceOption } from '../../core/model/loader';
import type { Option, Spec } from '../../core/model/options';
import { XmlNode } from '../../core/model/xml';
import { internalVariables } from '../../core/run/run';
import { loadType, type Session } from '../../core/run/session';
import { Variables } from '../../core/variables/variables';
import type { CommandContext } from '../tool';
import listParameters from './list-parameters';

const OWN_FOLDER =
  /\$\{Internal\.(?:Entry\.Current|(?:Job|Transformation)\.Filename)\.Directory\}/g;

/** Each option of a type with the elements that it is read from. */
function* placed(spec: Spec, parent: XmlNode): Generator<readonly [Option, XmlNode]> {
  for (const option of Object.values(spec)) {
    if (!option.fields || 'calls' in option) {
      yield [option, parent];
    } else {
      for (const node of option.tag === '.' ? [parent] : parent.all(option.tag)) {
        yield* placed(option.fields, node);
      }
    }
  }
}

/** A copy in which some elements have other texts, and some have more children. */
function rewritten(
  node: XmlNode,
  texts: ReadonlyMap<XmlNode, string>,
  added: ReadonlyMap<XmlNode, XmlNode>,
): XmlNode {
  const children = [
    ...node.children.map((child) => rewritten(child, texts, added)),
    added.get(node) ?? [],
  ].flat();
  return new XmlNode(node.name, texts.get(node) ?? node.text, children, node.attributes);
}

class Bundle {
  readonly members: Member[] = [];
  private readonly names = new Map<string, string>();

  constructor(private readonly session: Session) {}

  /** Gives the definition's name in the zip. */
  async add(
    definition: Definition,
    inherited: Variables,
    given?: ReadonlyMap<string, string>,
  ): Promise<string> {
    const { kind, origin } = definition;
    const key = origin.file?.uri ?? `${kind} ${origin.repositoryDirectory}/${definition.name}`;
    const known = this.names.get(key);
    if (known) {
      return known;
    }
    const name = this.unusedName(definition);
    this.names.set(key, name);
    const variables = new Variables([...inherited, ...internalVariables(definition)]);
    for (const parameter of definition.parameters) {
      variables.set(
        parameter.name,
        given?.get(parameter.name) || parameter.default || inherited.get(parameter.name),
      );
    }
    const content = Buffer.from(
      `<?xml version="1.0" encoding="UTF-8"?>\n${await this.relocate(definition, variables)}`,
    );
    const read = async function* (): AsyncIterable<Buffer> {
      yield content;
    };
    this.members.push({ name, type: 'file', size: content.length, modified: Date.now(), read });
    return name;
  }

  private unusedName({ kind, name, origin }: Definition): string {
    const stem = (origin.file?.baseName.replace(/\.k(jb|tr)$/i, '') ?? name).replace(
      /[^\p{L}\p{N}_.-]/gu,
      '_',
    );
    const taken = new Set(this.names.values());
    for (let n = 1; ; n++) {
      const candidate = `${stem}${n > 1 ? `_${n}` : ''}.${kind === 'job' ? 'kjb' : 'ktr'}`;
      if (!taken.has(candidate)) {
        return candidate;
      }
    }
  }

  private async relocate(definition: Definition, variables: Variables): Promise<XmlNode> {
    const { session } = this;
    const texts = new Map<XmlNode, string>();
    const added = new Map<XmlNode, XmlNode>();
    for (const part of definition.kind === 'job' ? definition.entries : definition.steps) {
      try {
        const type = await (definition.kind === 'job'
          ? loadType(session.entries, part.type, 'job entry')
          : loadType(session.steps, part.type, 'step'));
        for (const [option, parent] of placed(type.options, part.node)) {
          // Data files stay where they are.
          if (option.kind === 'path' && definition.origin.file) {
            for (const node of parent.all(option.tag)) {
              texts.set(
                node,
                node.text.replace(OWN_FOLDER, (name) => variables.expand(name)),
              );
            }
          }
          if (!('calls' in option)) {
            continue;
          }
          const reference = (option as ReferenceOption).read(parent, variables);
          if (!reference.file && !reference.name && !reference.id) {
            continue;
          }
          const called = await session.loader.load(
            reference.kind,
            reference,
            definition.origin,
            variables,
          );
          const file = `\${Internal.Entry.Current.Directory}/${await this.add(called, variables)}`;
          const tags = option.fields as Spec;
          for (const [role, { tag }] of Object.entries(tags)) {
            for (const node of parent.all(tag)) {
              texts.set(node, { file, method: 'filename' }[role] ?? '');
            }
          }
          if (!parent.find(tags.file.tag)) {
            added.set(parent, new XmlNode(tags.file.tag, file));
          }
        }
      } catch (cause) {
        throw new KettleError(`${definition.origin.label}, "${part.name}": ${messageOf(cause)}`, {
          cause,
        });
      }
    }
    return rewritten(definition.node, texts, added);
  }
}

export default async function exportJob(context: CommandContext): Promise<number> {
  const { line, session, load } = context;
  const bundle = new Bundle(session);
  const name = await bundle.add(await load(), new Variables(), line.pairs('param'));
  const archive = resolveFile(new Variables().expand(line.value('export')));
  await archive.parent().createFolder();
  await writeZip(archive, bundle.members);
  writeOut(`Exported to ${archive}. Run it with: kitchen -file='zip:${archive.uri}!${name}'\n`);
  return listParameters(context);
}
