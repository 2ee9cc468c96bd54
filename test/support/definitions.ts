/**
 * Builds .ktr and .kjb text from plain objects: keys are tags, arrays repeat a tag, and booleans
 * are Y and N.
 */
export type Tags = Record<string, any>;

const escape = (text: string) => text.replace(/[<>&\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export function xml(tags: Tags): string {
  const content = (value: any): string => {
    if (value === null) {
      return '';
    }
    if (typeof value === 'boolean') {
      return value ? 'Y' : 'N';
    }
    return typeof value === 'object' ? xml(value) : escape(String(value));
  };
  return Object.entries(tags)
    .flatMap(([tag, value]) =>
      value === undefined ? [] : [value].flat().map((item) => `<${tag}>${content(item)}</${tag}>`),
    )
    .join('\n');
}

export const step = (name: string, type: string, tags: Tags = {}): Tags => ({
  name,
  type,
  GUI: { draw: true },
  ...tags,
});
export const entry = (name: string, type: string, tags: Tags = {}): Tags => ({
  name,
  type,
  ...tags,
});

/**
 * A Data grid. `fields` looks like `{ id: 'Integer', day: { type: 'Date', format: 'yyyy-MM-dd' }
 * }`.
 */
export function grid(name: string, fields: Tags, rows: any[][], tags: Tags = {}): Tags {
  const field = Object.entries(fields).map(([name, type]) => ({
    name,
    ...(typeof type === 'string' ? { type } : type),
  }));
  return step(name, 'DataGrid', {
    fields: { field },
    data: { line: rows.map((item) => ({ item })) },
    ...tags,
  });
}

/** A Text file output that writes all fields with a header, separated by `;`. */
export function textOutput(name: string, file: string, tags: Tags = {}): Tags {
  const defaults = {
    separator: ';',
    enclosure: '"',
    enclosure_fix_disabled: false,
    header: true,
    format: 'UNIX',
  };
  return step(name, 'TextFileOutput', { ...defaults, ...tags, file: { name: file, ...tags.file } });
}

const chain = (names: string[]) => names.slice(1).map((name, at) => `${names[at]} > ${name}`);

/** Hops look like `a > b`; without them the steps form a chain. `tags` go into the root element. */
export function transformation(
  steps: Tags[],
  hops = chain(steps.map(({ name }) => name)),
  tags: Tags = {},
): string {
  const hop = hops
    .map((text) => text.split(' > '))
    .map(([from, to]) => ({ from, to, enabled: true }));
  return xml({
    transformation: { ...tags, info: { name: 'test', ...tags.info }, order: { hop }, step: steps },
  });
}

/**
 * START is added. Hops look like `a > b` (on success), `a !> b` (on failure) or `a >> b` (always);
 * without them, a chain.
 */
export function job(
  entries: Tags[],
  hops = chain(['START', ...entries.map(({ name }) => name)]),
  tags: Tags = {},
): string {
  const hop = hops
    .map((text) => text.split(/ (>|!>|>>) /))
    .map(([from, sign, to]) => ({
      from,
      to,
      enabled: true,
      evaluation: sign !== '!>',
      unconditional: sign === '>>' || from === 'START',
    }));
  const start = entries.some(({ name }) => name === 'START')
    ? []
    : [entry('START', 'SPECIAL', { start: true })];
  return xml({
    job: { name: 'test', ...tags, entries: { entry: [...start, ...entries] }, hops: { hop } },
  });
}

/** Entries that many tests need. */
export const logEntry = (name: string, logmessage: string): Tags =>
  entry(name, 'WRITE_TO_LOG', { logmessage, logsubject: name, loglevel: 'Basic' });
export const callEntry = (name: string, filename: string, tags: Tags = {}): Tags =>
  entry(name, filename.endsWith('.kjb') ? 'JOB' : 'TRANS', { filename, ...tags });
export const waitEntry = (name: string): Tags => entry(name, 'DELAY', { maximumTimeout: 600 });
export const parameters = (defaults: Record<string, string>): Tags => ({
  parameters: {
    parameter: Object.entries(defaults).map(([name, default_value]) => ({ name, default_value })),
  },
});

/**
 * A CSV file input or Text file input of a UTF-8 file with a header. `fields` are as for `grid`.
 */
export function textInput(
  type: 'CsvInput' | 'TextFileInput',
  file: string,
  fields: Tags,
  tags: Tags = {},
): Tags {
  const field = Object.entries(fields).map(([name, kind]) => ({
    name,
    ...(typeof kind === 'string' ? { type: kind } : kind),
  }));
  const own =
    type === 'CsvInput'
      ? { filename: file, newline_possible: false }
      : { file: { name: file, type: 'CSV', ...tags.file }, format: 'mixed' };
  return step('read', type, {
    separator: ',',
    enclosure: '"',
    header: true,
    encoding: 'UTF-8',
    fields: { field },
    ...own,
    ...tags,
    file: own.file,
  });
}

/** A grid with the one String field `s`. */
export const texts = (...values: string[]) =>
  grid(
    'in',
    { s: 'String' },
    values.map((value) => [value]),
  );

/** A JavaScript step with one script. */
export const script = (text: string, tags: Tags = {}) =>
  step('script', 'ScriptValueMod', {
    compatible: false,
    jsScripts: { jsScript: { jsScript_type: 0, jsScript_script: text } },
    ...tags,
  });
