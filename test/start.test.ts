import { expect, test } from '@jest/globals';
import { build } from 'esbuild';

/** What only some runs need. */
const ON_DEMAND = /^src\/(cluster|formats|inspect|jvm|languages|log-tables|plugin|server|verify)\//;

test.each(['src/executables.ts', 'src/index.ts'])(
  '%s loads no optional layer, and no type, at its start',
  async (entry) => {
    const { metafile } = await build({
      entryPoints: [entry],
      bundle: true,
      write: false,
      metafile: true,
      platform: 'node',
      packages: 'external',
    });
    const loaded = new Set([entry]);
    for (const file of loaded) {
      const imports = metafile.inputs[file]?.imports ?? [];
      imports
        .filter(({ kind }) => kind === 'import-statement')
        .forEach(({ path }) => loaded.add(path));
    }
    const isType = (file: string) =>
      /^src\/(steps|entries)\//.test(file) && !file.endsWith('/index.ts');
    expect(loaded).toContain('src/core/engine/step-run.ts');
    expect([...loaded].filter((file) => ON_DEMAND.test(file) || isType(file))).toEqual([]);
  },
);
