import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import fs from 'node:fs';
import { entry, job } from '../../support/definitions';
import { outcomeOf, Sandbox } from '../../support/sandbox';

const shell = (tags: object) => job([entry('run', 'SHELL', { work_directory: '${DIR}', ...tags })]);

test('a script file needs no right to execute, and no shell reads its arguments', async () => {
  const box = new Sandbox({
    'my script.sh': '#!/usr/bin/env sh\r\necho "got $1"\r\necho bad >&2\r\nexit 4\r\n',
  });
  const { log, errors } = await box.run(
    shell({ filename: '${DIR}/my script.sh', argument0: '$(touch made); *' }),
  );
  expect(log).toContain('(stdout) got $(touch made); *\n');
  expect(log).toContain('(stderr) bad\n');
  expect(errors).toEqual(['test.kjb, entry "run": the script ended with exit status 4']);
  expect(box.exists('made')).toBe(false);
});

test('a missing working directory is named', async () => {
  const { errors } = await new Sandbox().run(
    shell({ insertScript: true, script: 'true', work_directory: '${DIR}/none' }),
  );
  expect(errors[0]).toMatch(/working directory .*none is no local folder/);
});

test('a signal ends the programs that the script has started', async () => {
  const box = new Sandbox({
    'a.kjb': shell({
      insertScript: true,
      script: 'mkfifo held\nsleep 600 > held &\necho ready\nwait',
    }),
  });
  const child = box.spawn('kitchen', ['-file=a.kjb']);
  const outcome = outcomeOf(child);
  await new Promise<void>((resolve) =>
    child.stdout?.on('data', (text) => text.includes('(stdout) ready') && resolve()),
  );
  const held = fs.createReadStream(box.path('held')).resume();
  await once(held, 'open');
  child.kill('SIGTERM');
  // The pipe ends only when the background program has.
  await once(held, 'end');
  expect((await outcome).code).not.toBe(0);
});
