import { messageOf } from '../../core/errors';
import { isSecretName } from '../../core/log/secrets';
import type { Definition } from '../../core/model/definition';
import { savedTexts } from '../../core/model/option-walk';
import { XmlNode } from '../../core/model/xml';
import { printRecords } from '../display';
import { EXIT } from '../exit-codes';
import { sourcesOf } from '../sources';
import type { CommandContext } from '../tool';

const AROUND = 50;

/** Every part of a definition, whether it runs or not. Hops only repeat the names of steps. */
function placesIn({ node }: Definition): [string, XmlNode][] {
  const named = (what: string, path: string): [string, XmlNode][] =>
    node.all(path).map((part) => [`${what} "${part.get('name')}"`, part]);
  const rest = node.children.filter(
    ({ name }) => !/^(step|entries|connection|notepads|order|hops)$/i.test(name),
  );
  return [
    ['settings', new XmlNode('', '', rest)],
    ...named('connection', 'connection'),
    ...named('step', 'step'),
    ...named('entry', 'entries/entry'),
    ...node.all('notepads/notepad').map((note): [string, XmlNode] => ['note', note]),
  ];
}

/** Passwords are not searched, unless they are variables. */
function* hitsIn(node: XmlNode, wanted: string): Generator<{ option: string; text: string }> {
  const isSecretParameter = (item: XmlNode): boolean =>
    isSecretName(item.get('name')) && item.is('parameter');
  const hidden = new Set(
    [...node.all('parameters/parameter'), ...node.all('info/parameters/parameter')]
      .filter(isSecretParameter)
      .flatMap((item) => [item.get('default_value'), item.get('value')]),
  );
  for (const { path, text } of savedTexts(node)) {
    if (
      (/pass(word|phrase)?$|secret/i.test(path) ||
        hidden.has(text) ||
        text.startsWith('Encrypted ')) &&
      !text.includes('${')
    ) {
      continue;
    }
    for (const line of text.split('\n')) {
      const at = line.toLowerCase().indexOf(wanted);
      if (at >= 0) {
        yield {
          option: path,
          text: line.slice(Math.max(0, at - AROUND), at + wanted.length + AROUND).trim(),
        };
      }
    }
  }
}

/** Like grep, it exits with 1 if nothing is found. */
export default async function search(context: CommandContext): Promise<number> {
  const wanted = context.line.value('search').toLowerCase();
  const hits = [];
  for (const { label: file, load } of await sourcesOf(context)) {
    const definition = await load().catch((error: unknown) => context.log.warn(messageOf(error)));
    for (const [where, node] of definition ? placesIn(definition) : []) {
      for (const hit of hitsIn(node, wanted)) {
        hits.push({ file, where, ...hit });
      }
    }
  }
  printRecords(context.line, hits, 'Nothing is found.');
  return hits.length > 0 ? EXIT.success : EXIT.failed;
}
