// Makes V8's code cache of the bundle, for the Node that runs this.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

process.chdir(path.join(import.meta.dirname, '..'));
// The cache holds the functions that have run, so a small job runs first.
const warmUp = `const cli = require('./bin/launch.js');
  process.on('exit', cli.saveCache);
  cli.main('kitchen', ['-file=scripts/warm-up/main.kjb', '-norep', '-param:OUT=' + process.argv[1]]);`;
const scratch = fs.mkdtempSync(path.resolve('dist/warm-up-'));
try {
  execFileSync(process.execPath, ['-e', warmUp, scratch], {
    env: { ...process.env, KETTLE_HOME: scratch },
  });
} finally {
  fs.rmSync(scratch, { recursive: true });
}
