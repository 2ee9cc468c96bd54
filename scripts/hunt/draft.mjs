import { Dice } from './dice.mjs';

export function escapeXml(text) {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
}

/** An array repeats the tag, an object nests, and a boolean is Y or N. */
function element(tag, content) {
  if (content === undefined) {
    return '';
  }
  if (Array.isArray(content)) {
    return content.map((item) => element(tag, item)).join('');
  }
  if (typeof content === 'object') {
    const children = Object.entries(content).map(([name, child]) => element(name, child));
    return `<${tag}>${children.join('')}</${tag}>\n`;
  }
  const text = typeof content === 'boolean' ? 'NY'[Number(content)] : String(content);
  return `<${tag}>${escapeXml(text)}</${tag}>`;
}

/** A line of steps as it grows, with the fields that its last step gives and the files it reads. */
export class Draft extends Dice {
  steps = [];
  fields = [];
  files = new Map();
  connection;
  #serial = 0;

  constructor(name) {
    super(name);
    this.name = name;
  }

  add(type, settings) {
    this.steps.push({ name: `${type} ${this.steps.length}`, type, copies: 1, ...settings });
  }

  newField(type) {
    const name = `${type.slice(0, 3).toLowerCase()}${this.#serial++}`;
    this.fields.push({ name, type });
    return name;
  }

  /** A field of one of the types, if there is one. */
  field(...types) {
    const fitting = this.fields.filter(({ type }) => types.length === 0 || types.includes(type));
    return fitting.length > 0 ? this.pick(fitting) : undefined;
  }

  /** Keeps a file beside the transformation, and gives the name by which a step finds it. */
  file(extension, content) {
    const name = `${this.name}-${this.files.size}.${extension}`;
    this.files.set(name, content);
    return `\${Internal.Transformation.Filename.Directory}/${name}`;
  }

  toXml() {
    const hop = this.steps
      .slice(1)
      .map((step, at) => ({ from: this.steps[at].name, to: step.name, enabled: true }));
    const { name, connection, steps } = this;
    const root = element('transformation', {
      info: { name },
      connection,
      order: { hop },
      step: steps,
    });
    return `<?xml version="1.0" encoding="UTF-8"?>\n${root}`;
  }
}
