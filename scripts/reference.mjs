// Writes docs/reference/ from the declarations of the steps and entries, and the sentences and
// examples in reference/meanings/. With --check it fails if that is out of date.
import fs from 'node:fs';
import path from 'node:path';
import { importSource } from './import-source.mjs';
import { faultsOfExample } from './reference/examples.mjs';
import { descriptionOf, faultsOfMeanings, withMeanings } from './reference/meanings.mjs';
import { optionsOf } from './reference/options.mjs';
import { pagesOf } from './reference/pages.mjs';

process.chdir(path.join(import.meta.dirname, '..'));
const FOLDER = 'docs/reference';

const families = ['steps', 'entries'].flatMap((kind) =>
  fs
    .readdirSync(`src/${kind}`, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== 'shared')
    .map(({ name }) => ({ kind, name, family: `${kind}-${name}` })),
);
const imports = families.map(
  ({ kind, name }, at) => `export { default as family${at} } from './src/${kind}/${name}';`,
);
const registries = await importSource('registries', imports);

const types = [];
for (const [at, { kind, family }] of families.entries()) {
  const idsByType = new Map();
  for (const [id, load] of Object.entries(registries[`family${at}`])) {
    const { default: type } = await load();
    idsByType.set(type, [...(idsByType.get(type) ?? []), id]);
  }
  for (const [type, ids] of idsByType) {
    ids.sort((a, b) => a.length - b.length);
    const description = descriptionOf(family, ids[0]);
    const rows = withMeanings(optionsOf(type.options), description);
    types.push({ ...type, kind, family, ids, description, rows });
  }
}

const faults = [
  ...faultsOfMeanings(types),
  ...types.filter(({ description }) => description).flatMap(faultsOfExample),
];
if (faults.length > 0) {
  console.error(['In scripts/reference/meanings:', ...faults].join('\n  '));
  process.exit(1);
}

const pages = pagesOf(types);
if (process.argv.includes('--check')) {
  const present = fs.readdirSync(FOLDER);
  const isCurrent = (page) =>
    present.includes(page) && fs.readFileSync(`${FOLDER}/${page}`, 'utf8') === pages.get(page);
  const outdated = [...new Set([...present, ...pages.keys()])].filter((page) => !isCurrent(page));
  if (outdated.length > 0) {
    console.error(`${FOLDER} is out of date (${outdated.join(', ')}); run "npm run docs"`);
    process.exit(1);
  }
} else {
  fs.rmSync(FOLDER, { recursive: true, force: true });
  fs.mkdirSync(FOLDER, { recursive: true });
  for (const [page, text] of pages) {
    fs.writeFileSync(`${FOLDER}/${page}`, text);
  }
}
