import { namesIn } from '../variables/references';
import type { Definition } from './definition';
import { savedTexts } from './option-walk';
import type { XmlNode } from './xml';

/** In a shell script or program text, `${…}` is as likely the language's own. */
export function namesUsedBy(node: XmlNode): string[] {
  const texts = [...savedTexts(node)].filter(
    ({ path }) => !/(description|script|class_source)$/i.test(path),
  );
  return [...new Set(texts.flatMap(({ text }) => namesIn(text)))];
}

/** The variables in the steps or entries that an enabled hop links, or that have no hop. */
export function variablesUsedBy(definition: Definition): Set<string> {
  const parts = definition.kind === 'job' ? definition.entries : definition.steps;
  const running = parts.filter((part) => {
    const hops = definition.hops.filter(({ from, to }) => from === part || to === part);
    return hops.length === 0 ? definition.kind !== 'job' : hops.some(({ enabled }) => enabled);
  });
  return new Set(running.flatMap(({ node }) => namesUsedBy(node)));
}
