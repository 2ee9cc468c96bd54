// unread-tags.mjs FOLDER...: lists the tags that hold a value in the .ktr and .kjb files there, and
// that nothing reads. The files are surveyed as by -check, so nothing runs. A tag that is looked up
// only while rows move is listed too.
import fs from 'node:fs';
import path from 'node:path';
import { importSource } from './import-source.mjs';

const MODULES = [
  'library/session',
  'database/connections/settings',
  'core/model/definition',
  'core/model/option-walk',
  'core/model/xml',
  'core/files/resolve',
  'core/run/session',
  'core/variables/variables',
  'inspect/survey',
];
/** What Spoon saves for an option that was left alone. */
const UNSET = /^(n|false|0|-1|-|none|Encrypted|)$/i;
/** Only for people and for Spoon's canvas. */
const COSMETIC =
  /(^|\/)(GUI|notepads|xloc|yloc|draw|description|extended_description|(created|modified)_(user|date)|(trans|job)_(version|status))(\/|$)/;

const folders = process.argv.slice(2);
if (folders.length === 0) {
  console.error('usage: node scripts/unread-tags.mjs FOLDER...');
  process.exit(2);
}
const kit = await importSource(
  'unread-tags',
  MODULES.map((name) => `export * from './src/${name}';`),
);

const read = new WeakSet();
for (const method of ['find', 'all']) {
  const original = kit.XmlNode.prototype[method];
  kit.XmlNode.prototype[method] = function (tags) {
    const found = original.call(this, tags);
    for (const node of [found ?? []].flat()) {
      read.add(node);
    }
    return found;
  };
}

/**
 * By owner and path: the files that have the tag, its values, and whether it is read in any file.
 */
const tags = new Map();
function tally(owner, node, file, skipped = [], above = '') {
  for (const child of node.children) {
    const tag = above + child.name;
    if (skipped.includes(tag) || COSMETIC.test(tag)) {
      continue;
    }
    tally(owner, child, file, skipped, `${tag}/`);
    if (child.children.length > 0) {
      continue;
    }
    const key = `${owner}\t${tag}`;
    if (!tags.has(key)) {
      tags.set(key, { files: new Set(), values: new Set(), isRead: false });
    }
    const entry = tags.get(key);
    entry.isRead ||= read.has(child);
    if (UNSET.test(child.text.trim())) {
      continue;
    }
    entry.files.add(file);
    entry.values.add(
      /pass|secret|key/i.test(child.name) ? '***' : JSON.stringify(child.text.slice(0, 24)),
    );
  }
}

function readDeclared(spec, node, variables) {
  for (const { option, parent } of kit.savedOptions(spec, node)) {
    if (option.kind === 'ignored') {
      parent.all(option.tag).forEach(markAll);
    }
    for (const tag of option.was ?? []) {
      parent.find(tag);
    }
    try {
      option.read(parent, variables);
    } catch {
      // A refusal is a way of reading it.
    }
  }
}

function markAll(node) {
  read.add(node);
  node.children.forEach(markAll);
}

const session = { ...kit.createSession(), loader: new kit.OfflineLoader() };
const COMMON = [
  'copies',
  'distribute',
  'custom_distribution',
  'partitioning',
  'target_step_partitioning',
  'cluster_schema',
  'remotesteps',
  'attributes',
  'attributes_kjc',
  'parallel',
  'nr',
];

async function look(file) {
  const definition = await session.loader.loadFile(kit.resolveFile(file));
  const { variables } = (await kit.survey(definition, { session })).run;
  const [what, registry] =
    definition.kind === 'job' ? ['entry', session.entries] : ['step', session.steps];
  for (const { type, node } of definition.steps ?? definition.entries) {
    const known = await kit.loadType(registry, type, what).catch(() => undefined);
    if (!known) {
      continue;
    }
    readDeclared(known.options, node, variables);
    tally(`${what} ${type}`, node, file, COMMON);
    const common = node.children.filter(({ name }) => COMMON.includes(name));
    tally(`every ${what}`, { children: common }, file);
  }
  for (const node of definition.node.all('connection')) {
    kit.readConnection(node, variables);
  }
  tally(definition.kind, definition.node, file, ['step', 'entries']);
}

for (const folder of folders) {
  for (const name of fs
    .readdirSync(folder, { recursive: true })
    .filter((one) => /\.(ktr|kjb)$/i.test(one))) {
    await look(path.resolve(folder, name)).catch((error) =>
      console.error(`skipped: ${error.message}`),
    );
  }
}
for (const [key, { files, values, isRead }] of [...tags].sort(([a], [b]) => a.localeCompare(b))) {
  if (!isRead && files.size > 0) {
    console.log(`${key}\t${files.size}\t${[...values].slice(0, 3).join(' ')}`);
  }
}
