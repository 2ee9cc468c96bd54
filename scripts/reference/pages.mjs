// Lays the types out as Markdown: a page for each family, and an index.
import { exampleXml } from './examples.mjs';

const NOTICE = '<!-- Written by `npm run docs` from src/ and scripts/reference/meanings/. -->';
const KINDS = {
  text: 'text',
  expanded: 'text, variables',
  secret: 'password, variables',
  connection: 'connection',
  flag: 'Y or N',
  integer: 'number, variables',
  custom: '',
  ignored: 'no effect',
  unsupported: '**refused**',
};

const cell = (text) =>
  text.replaceAll('|', '\\|').replace(/`[^`]*`|</g, (part) => (part === '<' ? '&lt;' : part));
const code = (text) => `\`${text}\``;
const headingOf = ({ title, ids }) => `${title} (${ids[0]})`;
const anchorOf = (type) =>
  headingOf(type)
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, '')
    .replaceAll(' ', '-');

function kindOf(option) {
  if (option.fields) {
    return option.kind === 'group' ? '' : 'list';
  }
  const choices = option.choices?.map((choice) => code(choice || ' ')).join(', ');
  return choices ?? KINDS[option.kind] ?? `file to ${option.access}, variables`;
}

function defaultOf(option) {
  if (typeof option.default === 'boolean') {
    return option.default ? 'Y' : 'N';
  }
  return String(option.default ?? '');
}

function optionRow({ name, option, item, path, meaning }) {
  const words = name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  const formerly = option.was && `Formerly ${option.was.map(code).join(', ')}.`;
  const fallback = defaultOf(option);
  const cells = [
    path && code(path),
    [meaning || (formerly ? `${words}.` : words), formerly].filter(Boolean).join(' '),
    item ? `list of ${kindOf(item) || 'values'}` : kindOf(option),
    fallback && code(fallback),
  ];
  return `| ${cells.map(cell).join(' | ')} |`;
}

function injectionTable({ keys, legacy }) {
  const rows = Object.entries(keys).map(
    ([key, place]) => `| ${code(key)} | ${cell(place.about ?? code(place.tag ?? place))} |`,
  );
  const which = legacy === true ? 'It' : `As ${legacy}, it`;
  const note =
    `${which} is injected the old way: a list takes the place of the template's, ` +
    'and an empty value empties its tag.';
  return [...(legacy ? [note, ''] : []), '| Injection key | Fills |', '| --- | --- |', ...rows, ''];
}

function section(type) {
  const { ids, rows, description } = type;
  const facts = [
    type.summary,
    ids.length > 1 && `Also saved as ${ids.slice(1).join(', ')}.`,
    type.errorCode !== undefined && 'It can have an error hop.',
  ];
  const table = [
    '| Tag | Meaning | Value | If absent |',
    '| --- | --- | --- | --- |',
    ...rows.map(optionRow),
    '',
  ];
  return [
    `## ${headingOf(type)}`,
    '',
    facts.filter(Boolean).join(' '),
    '',
    ...(description ? [description.example, '', '```xml', exampleXml(type), '```', ''] : []),
    ...(rows.length > 0 ? table : []),
    ...(type.injection ? injectionTable(type.injection) : []),
  ];
}

function indexRow(type) {
  const link = `[${type.ids.join(', ')}](${type.family}.md#${anchorOf(type)})`;
  return `| ${type.title} | ${link} | ${cell(type.summary)} |`;
}

/** The text of each page, by its file name. */
export function pagesOf(types) {
  const pages = new Map();
  const index = [
    NOTICE,
    '# Steps and job entries',
    '',
    'Each type under its title in Spoon, and the id that Kettle saves in `<type>`. Any other is refused by name.',
    'The most used types have an example, which leaves out the name and the tags that it does not need.',
  ];
  for (const family of new Set(types.map((type) => type.family))) {
    const members = types.filter((type) => type.family === family);
    const title = family.replace('steps-', 'Steps: ').replace('entries-', 'Job entries: ');
    pages.set(`${family}.md`, [NOTICE, `# ${title}`, '', ...members.flatMap(section)].join('\n'));
    index.push('', `## ${title}`, '', '| In Spoon | Type | What it does |', '| --- | --- | --- |');
    index.push(...members.map(indexRow));
  }
  return pages.set('README.md', [...index, ''].join('\n'));
}
