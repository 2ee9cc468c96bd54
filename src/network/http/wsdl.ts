/** What a SOAP request needs to know from a service's description. */
import { KettleError } from '../../core/errors';
import { localName } from '../../formats/xml/reader';
import type { TreeNode } from '../../formats/xml/tree';
import type { Activity } from '../../core/run/activity';
import { type HttpClient, parseUrl } from './client';
import { attribute, descendants, elements, fetchXml } from './xml';

export interface Operation {
  readonly endpoint: URL;
  readonly action: string | undefined;
  /** Whether the elements of parameters carry the namespace. */
  readonly qualified: boolean;
  readonly headerNames: ReadonlySet<string>;
}

const SOAP_11 = 'http://schemas.xmlsoap.org/wsdl/soap/';
const MOST_DOCUMENTS = 100;

/**
 * The elements of a description and of all that it imports. One from the web can import only from
 * the web.
 */
async function elementsOf(
  activity: Activity,
  client: HttpClient,
  first: string,
): Promise<TreeNode[]> {
  const addresses = new Set([/^https?:/i.test(first) ? first : activity.file(first).uri]);
  let all: TreeNode[] = [];
  for (const address of addresses) {
    const root = await fetchXml(activity, client, address);
    const nodes = [root, ...descendants(root)];
    all = all.concat(nodes);
    for (const node of nodes.filter(({ name }) => localName(name) === 'import')) {
      const isOwnSchema = attribute(node, 'namespace') === attribute(all[0], 'targetNamespace');
      const location =
        attribute(node, 'location') ??
        (isOwnSchema ? attribute(node, 'schemaLocation') : undefined);
      if (!location || addresses.size >= MOST_DOCUMENTS) {
        continue;
      }
      addresses.add(
        (/^https?:/i.test(address)
          ? parseUrl(location, new URL(address))
          : new URL(location, address)
        ).href,
      );
    }
  }
  return all;
}

export async function describeOperation(
  activity: Activity,
  client: HttpClient,
  address: string,
  name: string,
): Promise<Operation> {
  const all = await elementsOf(activity, client, address);
  const named = (tag: string): TreeNode[] => all.filter((node) => localName(node.name) === tag);
  for (const port of named('port')) {
    const location = attribute(
      elements(port, 'address').find(({ uri }) => uri === SOAP_11),
      'location',
    );
    const binding = named('binding').find(
      (node) => attribute(node, 'name') === localName(attribute(port, 'binding') ?? ''),
    );
    const operation = elements(binding, 'operation').find(
      (node) => attribute(node, 'name') === name,
    );
    if (!location || !operation) {
      continue;
    }
    const schema = named('schema').find(
      (node) => attribute(node, 'targetNamespace') === attribute(all[0], 'targetNamespace'),
    );
    return {
      endpoint: parseUrl(location),
      action: attribute(elements(operation, 'operation')[0], 'soapAction'),
      qualified: attribute(schema, 'elementFormDefault') === 'qualified',
      headerNames: new Set(
        elements(elements(operation, 'input')[0], 'header').map(
          (node) => attribute(node, 'part') ?? '',
        ),
      ),
    };
  }
  throw new KettleError(`the description of the service has no SOAP 1.1 operation "${name}"`);
}
