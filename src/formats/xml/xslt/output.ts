/** xsl:output, and the result as XML or text, laid out as Xalan does. */
import { type Charset, charset } from '../../../core/values/charset';
import { inCdata } from '../../../text/escape';
import { isDeclaration, localName } from '../reader';
import { rootElement, type TreeNode } from '../tree';
import { transformerStyle, writeXml, type XmlStyle } from '../write';
import { isBlank, isText, words } from './documents';

/** By the local names of xsl:output's attributes. */
export type OutputSettings = Readonly<Record<string, string | undefined>>;

export interface Output {
  readonly settings: OutputSettings;
  readonly encoding: string;
  readonly charset: Charset;
  readonly style: XmlStyle;
  /** What starts a new line at that depth. */
  newLine(depth: number): string;
}

export function outputOf(settings: OutputSettings): Output {
  const encoding = settings.encoding || 'UTF-8';
  const amount = Number(settings['indent-amount']) || 0;
  return {
    settings,
    encoding,
    charset: charset(encoding),
    style: transformerStyle(charset(encoding)),
    newLine: (depth) => `\n${' '.repeat(depth * amount)}`,
  };
}

export function methodOf(result: TreeNode, { method }: OutputSettings): string {
  const root = rootElement(result);
  const before = result.children.slice(0, result.children.indexOf(root));
  const startsWithText = before.some((node) => isText(node) && !isBlank(node.value));
  const isHtml = root.name.toLowerCase() === 'html' && !root.uri && !startsWithText;
  return method || (isHtml ? 'html' : 'xml');
}

export function doctype(name: string, settings: OutputSettings): string {
  const { 'doctype-public': publicId, 'doctype-system': systemId } = settings;
  const ids = [publicId, systemId].filter(Boolean).map((id) => ` "${id}"`);
  return `<!DOCTYPE ${name} ${publicId ? 'PUBLIC' : 'SYSTEM'}${ids.join('')}>\n`;
}

/** The namespace declarations come first. */
export function attributesOf({ attributes }: TreeNode): TreeNode[] {
  return attributes.toSorted(
    (a, b) => Number(isDeclaration(b.name)) - Number(isDeclaration(a.name)),
  );
}

class XmlWriter {
  text = '';
  private readonly indents: boolean;
  private readonly cdataElements: readonly string[];
  /** No line is broken beside a text, as that would change it. */
  private isAfterText = false;

  constructor(private readonly output: Output) {
    this.indents = output.settings.indent === 'yes';
    this.cdataElements = words(output.settings['cdata-section-elements']).map(localName);
  }

  document(result: TreeNode): string {
    const { settings, encoding } = this.output;
    const { standalone, version = '1.0', 'doctype-system': systemId } = settings;
    if (settings['omit-xml-declaration'] !== 'yes') {
      const alone = standalone ? ` standalone="${standalone}"` : '';
      this.text += `<?xml version="${version}" encoding="${encoding}"${alone}?>`;
      this.text +=
        this.indents && (standalone || systemId || settings['doctype-public']) ? '\n' : '';
    }
    const root = rootElement(result);
    for (const node of result.children) {
      this.text += node === root && systemId ? doctype(root.name, settings) : '';
      this.node(node, 0);
    }
    return this.indents && !this.isAfterText ? `${this.text}\n` : this.text;
  }

  private breakLine(depth: number): void {
    if (this.indents && !this.isAfterText) {
      this.text += this.output.newLine(depth);
    }
  }

  private node(node: TreeNode, depth: number): void {
    const { style } = this.output;
    if (isText(node)) {
      const isCdata = this.cdataElements.includes(localName(node.parent?.name ?? ''));
      const escaped = isCdata ? inCdata(node.value) : style.text(node.value);
      this.text += node.kind === 'cdata' ? node.value : escaped;
      this.isAfterText = true;
      return;
    }
    if (depth > 0) {
      this.breakLine(depth);
    }
    if (node.kind === 'element') {
      this.element(node, depth);
    } else {
      this.text += writeXml(node, style);
    }
  }

  private element(element: TreeNode, depth: number): void {
    const attributes = attributesOf(element).map((one) => ` ${writeXml(one, this.output.style)}`);
    this.text += `<${element.name}${attributes.join('')}`;
    this.isAfterText = false;
    if (element.children.length === 0) {
      this.text += '/>';
      return;
    }
    this.text += '>';
    for (const child of element.children) {
      this.node(child, depth + 1);
    }
    this.breakLine(depth);
    this.text += `</${element.name}>`;
    this.isAfterText = false;
  }
}

export const writeXmlResult = (result: TreeNode, output: Output): string =>
  new XmlWriter(output).document(result);
