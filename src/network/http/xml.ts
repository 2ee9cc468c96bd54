import { resolveFile } from '../../core/files/resolve';
import { localName } from '../../formats/xml/reader';
import { parseXml, rootElement, type TreeNode } from '../../formats/xml/tree';
import { DataError } from '../../core/errors';
import type { Activity } from '../../core/run/activity';
import { decode } from '../../core/values/decode';
import { gather } from '../socket-watchdog';
import { type HttpClient, parseUrl, urlLabel } from './client';

export function parseAnswer(text: string, source: string): TreeNode {
  try {
    return rootElement(parseXml(text));
  } catch (error) {
    throw DataError.from(error, { where: source });
  }
}

/** The root element of the document at a web address or in a file. */
export async function fetchXml(
  activity: Activity,
  client: HttpClient,
  address: string,
): Promise<TreeNode> {
  const url = /^https?:/i.test(address) ? parseUrl(address) : undefined;
  const response = url && (await client.send({ url }));
  if (response && !response.ok) {
    throw response.refusal();
  }
  const source = url ? urlLabel(url) : address;
  const bytes = await gather(
    response?.body() ?? resolveFile(address, activity.variables).read(),
    source,
  );
  return parseAnswer(decode(bytes, 'xml', source), source);
}

/** The child elements, or those with one local name. */
export const elements = (node: TreeNode | undefined, name?: string): TreeNode[] =>
  node?.children.filter(
    (child) => child.kind === 'element' && (!name || localName(child.name) === name),
  ) ?? [];

export const descendants = (node: TreeNode | undefined): TreeNode[] =>
  elements(node).flatMap((child) => [child, ...descendants(child)]);

export const attribute = (node: TreeNode | undefined, name: string): string | undefined =>
  node?.attributes.find((candidate) => candidate.name === name)?.value;
