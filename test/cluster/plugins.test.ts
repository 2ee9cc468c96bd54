import { expect } from '@jest/globals';
import fs from 'node:fs';
import { onRedis } from '../support/cluster';
import { callEntry, job } from '../support/definitions';
import { ROOT } from '../support/sandbox';

const EXAMPLE = `${ROOT}/examples/plugins`;

onRedis("a worker loads the caller's plugins, and only for that caller", async (cluster) => {
  const { box } = cluster;
  box.write('a.kjb', job([callEntry('call', 'accounts.ktr', { slave_server_name: 'any' })]));
  fs.copyFileSync(`${EXAMPLE}/accounts.ktr`, box.path('accounts.ktr'));
  fs.cpSync(EXAMPLE, box.path('own'), { recursive: true });
  await cluster.addWorkers(1);
  const masked = async (...args: string[]): Promise<string | undefined> => {
    const { code, stdout, stderr } = await cluster.run('a.kjb', ...args);
    expect([code, stderr, stdout]).toEqual([0, '', expect.stringMatching(/[Tt]he worker/)]);
    return /Show\.0 - (\S+5432)/.exec(stdout)?.[1];
  };
  expect(await masked('-plugins=own')).toBe('******************5432');
  const without = await cluster.run('a.kjb');
  expect([without.code, without.stderr]).toEqual([1, expect.stringContaining('MaskIban')]);
  // The caller's settings folder counts, and a plugin that has changed since is read anew.
  fs.renameSync(box.path('own'), box.path('.kettle/pan-plugins'));
  expect(await masked()).toBe('******************5432');
  const step = '.kettle/pan-plugins/steps/MaskIban.ts';
  box.write(step, box.read(step).replace("'*'", "'#'"));
  expect(await masked()).toBe('##################5432');
});
