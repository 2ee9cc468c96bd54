// Makes a checkout ready to run: installs the packages if any is missing, and builds.
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

process.chdir(path.join(import.meta.dirname, '..'));
const { dependencies, devDependencies } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  fs.existsSync(`node_modules/${name}`),
);
if (installed) {
  await import('./build.mjs');
} else {
  execSync('npm ci --include=dev', { stdio: 'inherit' });
}
