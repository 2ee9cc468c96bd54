import { expect, test } from '@jest/globals';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { callEntry, entry, job, script, texts, transformation } from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { ROOT, Sandbox } from '../support/sandbox';

test('a missing package is named with its remedy, and no hop forgives it', () => {
  const box = new Sandbox({
    'a.ktr': transformation([texts('a'), script('var b = 1;')]),
    'a.kjb': job(
      [callEntry('call', 'a.ktr'), entry('well', 'SUCCESS')],
      ['START > call', 'call >> well'],
    ),
  });
  for (const part of ['bin', 'dist/cli.js', 'dist/watchdog.js', 'dist/package.json']) {
    fs.cpSync(`${ROOT}/${part}`, box.path(part), { recursive: true });
  }
  const env = { KETTLE_HOME: box.dir };
  const { status, stderr } = spawnSync(process.execPath, ['bin/kitchen', '-file=a.kjb'], {
    cwd: box.dir,
    env,
  });
  expect(String(stderr)).toMatch(/the package 'acorn' is not installed; .*npm ci/);
  expect(String(stderr)).not.toContain('Require stack');
  expect(status).toBe(1);
});

needs('bash', hasCommand('bash'))('bash completes options and their values', async () => {
  const { stdout } = await new Sandbox().kitchen('-completion=bash');
  const completed = (...words: string[]) => {
    const line = `COMP_WORDS=(kitchen ${words.join(' ')}); COMP_CWORD=${words.length}`;
    return execFileSync('bash', ['-c', `${stdout}${line}; _kitchen; echo "\${COMPREPLY[*]}"`], {
      encoding: 'utf8',
    }).trim();
  };
  expect(completed('-resu')).toBe('-resume=');
  expect(completed('-param')).toBe('-param: -paramfile=');
  expect(completed('-level', '=', 'De')).toBe('Detailed Debug');
  expect(completed('-logformat', '=')).toBe('text json');
  expect(completed('-file', '=', 'ni')).toBe('');
});
