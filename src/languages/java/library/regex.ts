import { javaRegex, javaReplacement, quoteRegex } from '../../../core/values/java-regex';
import { defineClass, instancesOf } from '../classes';
import { cached, checkIndex, JavaObject, raise } from '../objects';

export const wholeRegex = cached((pattern) => javaRegex(pattern, { whole: true }));
export const globalRegex = cached((pattern) => javaRegex(pattern, { global: true }));
const firstRegex = cached((pattern) => javaRegex(pattern));
const replacementFor = cached(javaReplacement);

export function replaceAll(text: string, pattern: string, replacement: string): string {
  return text.replace(globalRegex(pattern), replacementFor(replacement));
}

export function replaceFirst(text: string, pattern: string, replacement: string): string {
  return text.replace(firstRegex(pattern), replacementFor(replacement));
}

/** Unlike JavaScript's, it leaves out groups and, without a limit, empty parts at the end. */
export function split(text: string, pattern: string, limit = 0): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { index, 0: found } of text.matchAll(globalRegex(pattern))) {
    if (parts.length === limit - 1) {
      break;
    }
    if (index === 0 && found === '') {
      continue;
    }
    parts.push(text.slice(from, index));
    from = index + found.length;
  }
  if (parts.length === 0) {
    return [text];
  }
  parts.push(text.slice(from));
  while (limit === 0 && parts.at(-1) === '') {
    parts.pop();
  }
  return parts;
}

class Pattern extends JavaObject {
  constructor(readonly text: string) {
    super();
    globalRegex(text);
  }

  override toString(): string {
    return this.text;
  }
}

class Matcher extends JavaObject {
  private match: RegExpExecArray | null = null;
  private position = 0;

  constructor(
    readonly pattern: string,
    public text: string,
  ) {
    super();
  }

  get found(): RegExpExecArray {
    return this.match ?? raise('IllegalStateException', 'No match found');
  }

  reset(text = this.text): this {
    this.text = text;
    this.match = null;
    this.position = 0;
    return this;
  }

  search(regex: RegExp, from = this.position): boolean {
    regex.lastIndex = from;
    this.match = regex.exec(this.text);
    regex.lastIndex = 0;
    this.position = this.match
      ? this.match.index + (this.match[0].length || 1)
      : this.text.length + 1;
    return this.match !== null;
  }
}

const FLAGS = {
  UNIX_LINES: [1, 'd'],
  CASE_INSENSITIVE: [2, 'i'],
  COMMENTS: [4, 'x'],
  MULTILINE: [8, 'm'],
  DOTALL: [32, 's'],
  UNICODE_CASE: [64, 'u'],
  UNICODE_CHARACTER_CLASS: [256, 'U'],
} as const;

defineClass('java.util.regex.Pattern', {
  is: instancesOf(Pattern),
  pure: true,
  constants: Object.fromEntries(Object.entries(FLAGS).map(([name, [bit]]) => [`int ${name}`, bit])),
  statics: {
    'Pattern compile(String)': (text) => new Pattern(text),
    'Pattern compile(String,int)': (text, bits) => {
      const letters = Object.values(FLAGS).map(([bit, letter]) => (bits & bit ? letter : ''));
      return new Pattern(bits ? `(?${letters.join('')})${text}` : text);
    },
    'boolean matches(String,String)': (pattern, text) => wholeRegex(pattern).test(text),
    'String quote(String)': quoteRegex,
  },
  methods: {
    'Matcher matcher(String)': (self, text) =>
      new Matcher(self.text, text ?? raise('NullPointerException')),
    'String pattern()': (self) => self.text,
    'String[] split(String)': (self, text) => split(text, self.text),
    'String[] split(String,int)': (self, text, limit) => split(text, self.text, limit),
  },
});

defineClass('java.util.regex.Matcher', {
  is: instancesOf(Matcher),
  pure: true,
  statics: { 'String quoteReplacement(String)': (text) => text.replace(/[\\$]/g, '\\$&') },
  methods: {
    'boolean matches()': (self) => self.search(wholeRegex(self.pattern), 0),
    'boolean find()': (self) => self.search(globalRegex(self.pattern)),
    'boolean find(int)': (self, from) => self.search(globalRegex(self.pattern), from),
    'boolean lookingAt()': (self) =>
      self.search(globalRegex(self.pattern), 0) && self.found.index === 0,
    'String group()': ({ found }) => found[0],
    'String group(int)': ({ found }, index) => found[checkIndex(index, found.length)] ?? null,
    'String group(String)': ({ found }, name) => found.groups?.[name] ?? null,
    'int groupCount()': ({ pattern }) => (firstRegex(`|${pattern}`).exec('')?.length ?? 1) - 1,
    'int start()': ({ found }) => found.index,
    'int end()': ({ found }) => found.index + found[0].length,
    'Matcher reset()': (self) => self.reset(),
    'Matcher reset(String)': (self, text) => self.reset(text),
    'String replaceAll(String)': ({ text, pattern }, replacement) =>
      replaceAll(text, pattern, replacement),
    'String replaceFirst(String)': ({ text, pattern }, replacement) =>
      replaceFirst(text, pattern, replacement),
  },
});
