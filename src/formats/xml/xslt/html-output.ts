/** The output method `html`, laid out as Xalan does. */
import { escapeHtml } from '../../../text/escape';
import type { TreeNode } from '../tree';
import { writeXml } from '../write';
import { isBlank, isText, words } from './documents';
import { attributesOf, doctype, type Output } from './output';

const setOf = (text: string): ReadonlySet<string> => new Set(words(text));

const VOID = setOf('area base basefont br col frame hr img input isindex link meta param');
/** All others, the unknown ones too, stand on lines of their own. */
const INLINE = setOf(`a abbr acronym applet b basefont bdo big button cite code del dfn em font i
  img input ins kbd label legend object optgroup option param q s samp script select small span
  strike strong sub sup td textarea th tt u var`);
const LIKE_TEXT = setOf('applet img object');
const UNESCAPED = setOf('script style');
const URL_ATTRIBUTES = setOf('action background cite codebase data href longdesc src usemap');
const FLAGS = setOf(`checked compact declare defer disabled ismap multiple nohref noresize noshade
  nowrap readonly selected`);

class HtmlWriter {
  private text = '';
  private readonly indents: boolean;
  private isAfterText = false;
  private isAfterInline = false;

  constructor(private readonly output: Output) {
    this.indents = output.settings.indent !== 'no';
  }

  document(result: TreeNode): string {
    const { settings } = this.output;
    if (settings['doctype-public'] || settings['doctype-system']) {
      this.text = doctype('html', settings);
    }
    result.children.forEach((node) => this.node(node, 0));
    return this.indents ? `${this.text}\n` : this.text;
  }

  /** A letter is written by its name where it has one. */
  private escaped(text: string, signs: RegExp): string {
    return text.replace(signs, (sign) => {
      const reference = escapeHtml(sign);
      return reference.startsWith('&#') ? this.output.style.text(sign) : reference;
    });
  }

  private attribute({ name, value }: TreeNode): string {
    const lower = name.toLowerCase();
    if (FLAGS.has(lower) && ['', lower].includes(value.toLowerCase())) {
      return ` ${name}`;
    }
    const plain = URL_ATTRIBUTES.has(lower) ? value.replace(/[^ -~]+|"/gu, encodeURI) : value;
    return ` ${name}="${this.escaped(plain, /&(?!\{)|"|[^\0-~]/gu)}"`;
  }

  /** Notes a tag, and tells whether a new line may start before it. */
  private passTag(name: string): boolean {
    const isInline = INLINE.has(name);
    const breaks = this.indents && !this.isAfterText && !(isInline && this.isAfterInline);
    this.isAfterText = false;
    this.isAfterInline = isInline;
    return breaks;
  }

  private node(node: TreeNode, depth: number): void {
    if (node.kind === 'element') {
      this.element(node, depth);
    } else if (isText(node)) {
      const isRaw = node.kind === 'cdata' || UNESCAPED.has(node.parent?.name.toLowerCase() ?? '');
      this.text += isRaw ? node.value : this.escaped(node.value, /[<>&]|[^\0-~]/gu);
      this.isAfterText ||= isRaw || !isBlank(node.value);
    } else {
      this.text += writeXml(node, this.output.style).replace(/\?>$/, '>');
    }
  }

  private element(element: TreeNode, depth: number): void {
    const { output } = this;
    const name = element.name.toLowerCase();
    if (this.passTag(name) && depth > 0) {
      this.text += output.newLine(depth);
    }
    const attributes = attributesOf(element).map((one) => this.attribute(one));
    this.text += `<${element.name}${attributes.join('')}>`;
    if (name === 'head') {
      this.text += this.indents ? output.newLine(depth + 1) : '';
      this.text += `<META http-equiv="Content-Type" content="text/html; charset=${output.encoding}">`;
    }
    element.children.forEach((child) => this.node(child, depth + 1));
    const hasContent = element.children.length > 0 || name === 'head';
    if (this.passTag(name) && hasContent) {
      this.text += output.newLine(depth);
    }
    this.text += VOID.has(name) && !hasContent ? '' : `</${element.name}>`;
    this.isAfterText = LIKE_TEXT.has(name);
  }
}

export const writeHtmlResult = (result: TreeNode, output: Output): string =>
  new HtmlWriter(output).document(result);
