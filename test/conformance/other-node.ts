/** The newest supported Node, which CI installs beside the one that runs the tests. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/sandbox';
import type { Case } from './case';

const folder = path.join(ROOT, '.cache/conda/nodejs/bin');

export const hasNode24 = fs.existsSync(path.join(folder, 'node'));

export const node24 = (...args: string[]): string =>
  execFileSync(path.join(folder, 'node'), args, { cwd: ROOT, encoding: 'utf8' }).trim();

export const onNode24 = (one: Case): Case => ({
  ...one,
  script: `PATH='${folder}':$PATH\n${one.script}`,
});
