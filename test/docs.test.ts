/** Holds the docs against the product: their commands, links, settings and options. */
import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { kitchen } from '../src/kitchen';
import { pan } from '../src/pan';
import { hasCommand, needs } from './support/needs';
import { ROOT, Sandbox } from './support/sandbox';

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const filesIn = (folder: string, ending: string) =>
  (fs.readdirSync(path.join(ROOT, folder), { recursive: true }) as string[])
    .filter((name) => name.endsWith(ending))
    .map((name) => path.join(folder, name));
const found = (text: string, pattern: RegExp) => [
  ...new Set([...text.matchAll(pattern)].map((match) => match[1])),
];
const withoutCode = (text: string) => text.replace(/^```[^]*?^```/gm, '');

const manual = ['README.md', 'SECURITY.md', ...filesIn('docs', '.md')];
const manualText = manual.map(read).join('\n');

/** Each line that the page shows below a command must be in what that prints. */
needs('bash', hasCommand('bash'))("the tutorial's commands print what it shows", () => {
  const box = new Sandbox();
  fs.cpSync(path.join(ROOT, 'examples'), box.path('examples'), { recursive: true });
  const env = { ...process.env, KETTLE_HOME: box.dir, PATH: `${ROOT}/bin:${process.env.PATH}` };
  const tutorial = read('docs/tutorial.md');
  const turns = [...tutorial.matchAll(/^\$ (.*)\n((?:[^$`].*\n)*)/gm)];
  expect(turns.length).toBeGreaterThan(10);
  for (const [, command, shown] of turns) {
    const { status, stdout, stderr } = spawnSync('bash', ['-c', command], { cwd: box.dir, env });
    const lines = shown.split('\n').map((line) => line.replace(/^…|…$/g, '').trim());
    const missing = lines.filter((line) => !`${stdout}${stderr}`.includes(line));
    expect({ command, status, missing }).toEqual({ command, status: 0, missing: [] });
  }
  expect(read('examples/warehouse/tests/sales.test.yaml')).toContain(
    /```yaml\n([^]*?)```/.exec(tutorial)![1],
  );
});

test('every link leads to a file, and to a heading in it', () => {
  const anchorsOf = (file: string) =>
    found(withoutCode(read(file)), /^#+ (.*)/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...manual, 'CHANGELOG.md', 'CONTRIBUTING.md'].flatMap((page) =>
    found(withoutCode(read(page)).replace(/`[^`\n]*`/g, ''), /\]\((?!https?:)([^)\s]+)\)/g)
      .filter((link) => {
        const [name, anchor] = link.split('#');
        const file = name ? path.join(path.dirname(page), name) : page;
        return (
          !fs.existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor))
        );
      })
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the docs and the code have the same settings', () => {
  const SETTING = /\b(PAN_[A-Z_]+[A-Z])\b(?!_)/g;
  const inCode = found(filesIn('src', '.ts').map(read).join('\n'), SETTING);
  const inDocs = found(manualText, SETTING);
  expect(inCode.filter((name) => !inDocs.includes(name))).toEqual([]);
  expect(inDocs.filter((name) => !inCode.includes(name) && !name.startsWith('PAN_TEST_'))).toEqual(
    [],
  );
});

test('the docs and the code have the same options', () => {
  const options = [...pan.options, ...kitchen.options];
  const named = found(manualText, /[` ]-([a-zA-Z]+)/g);
  expect(
    options.filter(({ name, about }) => about && !named.includes(name)).map(({ name }) => name),
  ).toEqual([]);
  const commands = found(manualText, /(?:^|[`/ ])(?:pan|kitchen|carte)(?:\.sh)? +(-[^`|\n]*)/gm);
  const used = found(
    commands.map((command) => ` ${command.replace(/"[^"]*"|#.*/g, '')}`).join(''),
    / -([a-zA-Z]+)/g,
  );
  expect(used.filter((name) => !options.some((option) => option.name === name))).toEqual([]);
});
