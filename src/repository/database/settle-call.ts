import { isReference, methodOf } from '../../core/model/loader';
import type { Spec } from '../../core/model/options';
import { XmlNode } from '../../core/model/xml';
import { element } from '../elements';
import type { Catalog } from './catalog';

/**
 * Makes a stored call mean the same as a file: there a left-over name could outrank the chosen
 * method, and an id means nothing.
 */
export function settleCall(spec: Spec, options: XmlNode[], catalog: Catalog): XmlNode[] {
  const call = Object.values(spec).find(isReference);
  if (!call) {
    return options;
  }
  const { calls: kind, tags, caller } = call;
  const node = new XmlNode('', '', options);
  const id = node.get(tags.id).trim();
  const method = methodOf({
    method: node.get('specification_method'),
    file: node.get(tags.file),
    name: node.get(tags.name),
    id,
    // In a database, only the Job entry overrules its method.
    caller: caller === 'job entry' ? caller : 'step',
  });
  if (method === 'rep_name') {
    return options;
  }
  const target =
    method === 'rep_ref'
      ? catalog.objects[kind].find((row) => row[`id_${kind}`] === id)
      : undefined;
  const changes = element(
    '',
    target
      ? {
          specification_method: 'rep_name',
          [tags.name]: target.name,
          [tags.directory]: catalog.directoryOf(target),
        }
      : { specification_method: method, [tags.name]: '' },
  );
  return [...options.filter(({ name }) => !changes.find(name)), ...changes.children];
}
