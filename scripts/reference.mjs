// Writes docs/reference/ from the declarations of the steps and entries. With --check it fails if
// that is out of date.
import fs from 'node:fs';
import path from 'node:path';
import { importSource } from './import-source.mjs';

process.chdir(path.join(import.meta.dirname, '..'));
const FOLDER = 'docs/reference';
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

const families = ['steps', 'entries'].flatMap((kind) =>
  fs
    .readdirSync(`src/${kind}`, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== 'shared')
    .map(({ name }) => ({ kind, name, page: `${kind}-${name}.md` })),
);
const imports = families.map(
  ({ kind, name }, at) => `export { default as family${at} } from './src/${kind}/${name}';`,
);
const registries = await importSource('registries', imports);

const cell = (text) =>
  text.replaceAll('|', '\\|').replace(/`[^`]*`|</g, (part) => (part === '<' ? '&lt;' : part));
const code = (text) => `\`${text}\``;
const sentence = (text) =>
  text && text.replace(/^[a-z]/, (first) => first.toUpperCase()).replace(/[^.]$/, '$&.');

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

function optionRows(spec, above = []) {
  return Object.entries(spec).flatMap(([name, option]) => {
    const tags = [...above, option.tag].filter((tag) => tag !== '.');
    const words = name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
    const fallback = defaultOf(option);
    const notes = [
      sentence(option.about ?? ''),
      option.was && `Formerly ${option.was.map(code).join(', ')}.`,
    ].filter(Boolean);
    const cells = [
      tags.length > 0 ? code(tags.join('/')) : '',
      words,
      kindOf(option),
      fallback && code(fallback),
      notes.join(' '),
    ];
    const row = `| ${cells.map(cell).join(' | ')} |`;
    return [
      ...(option.kind === 'group' && !option.about ? [] : [row]),
      ...optionRows(option.fields ?? {}, tags),
    ];
  });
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

function section(ids, type) {
  const rows = optionRows(type.options);
  const table = [
    '| Tag | Meaning | Value | If absent | Notes |',
    '| --- | --- | --- | --- | --- |',
    ...rows,
    '',
  ];
  const facts = [
    `**${type.title}.**`,
    type.summary,
    ids.length > 1 && `Also saved as ${ids.slice(1).join(', ')}.`,
    type.errorCode !== undefined && 'It can have an error hop.',
  ];
  return [
    `## ${ids[0]}`,
    '',
    facts.filter(Boolean).join(' '),
    '',
    ...(rows.length > 0 ? table : []),
    ...(type.injection ? injectionTable(type.injection) : []),
  ];
}

const NOTICE = '<!-- Written by `npm run docs` from the declarations in src/. -->';
const pages = new Map();
const index = [
  NOTICE,
  '# Steps and job entries',
  '',
  'Each type under the id that Kettle saves in `<type>`. Any other is refused by name.',
];
for (const [at, { kind, name, page }] of families.entries()) {
  const types = new Map();
  for (const [id, load] of Object.entries(registries[`family${at}`])) {
    const { default: type } = await load();
    types.set(
      type,
      [...(types.get(type) ?? []), id].sort((a, b) => a.length - b.length),
    );
  }
  const title = `${kind === 'steps' ? 'Steps' : 'Job entries'}: ${name}`;
  pages.set(page, [
    NOTICE,
    `# ${title}`,
    '',
    ...[...types].flatMap(([type, ids]) => section(ids, type)),
  ]);
  index.push('', `## ${title}`, '', '| In Spoon | Type | What it does |', '| --- | --- | --- |');
  for (const [type, ids] of types) {
    index.push(
      `| ${type.title} | [${ids.join(', ')}](${page}#${ids[0].toLowerCase()}) | ${cell(type.summary)} |`,
    );
  }
}
pages.set('README.md', [...index, '']);

if (process.argv.includes('--check')) {
  const present = fs.readdirSync(FOLDER);
  const isCurrent = (page) =>
    present.includes(page) &&
    fs.readFileSync(`${FOLDER}/${page}`, 'utf8') === pages.get(page)?.join('\n');
  const outdated = [...new Set([...present, ...pages.keys()])].filter((page) => !isCurrent(page));
  if (outdated.length > 0) {
    console.error(`${FOLDER} is out of date (${outdated.join(', ')}); run "npm run docs"`);
    process.exit(1);
  }
} else {
  fs.rmSync(FOLDER, { recursive: true, force: true });
  fs.mkdirSync(FOLDER, { recursive: true });
  for (const [page, lines] of pages) {
    fs.writeFileSync(`${FOLDER}/${page}`, lines.join('\n'));
  }
}
