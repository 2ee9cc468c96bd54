/** Tests of transformations: see docs/testing.md. */
import path from 'node:path';
import { KettleError } from '../../core/errors';
import { listFolder } from '../../core/files/file-list';
import { resolveFile } from '../../core/files/resolve';
import type { VirtualFile } from '../../core/files/virtual-file';
import type { TransformationDefinition } from '../../core/model/definition';
import { bareReport, type Report } from '../report';
import { draftTest } from './first-test';
import { type TestOptions, TestRun } from './run-test';
import { parseTest, type TestFile } from './test-file';

export type { TestOptions };

async function testsAt(name: string): Promise<[string, VirtualFile][]> {
  const named = resolveFile(name);
  const type = (await named.stat())?.type;
  if (type === 'file') {
    return [[name, named]];
  }
  if (!type) {
    throw new KettleError(`${name} does not exist`);
  }
  const found = (await listFolder(named, true)).filter(
    ({ file, info }) => info.type === 'file' && /\.test\.ya?ml$/i.test(file.baseName),
  );
  if (found.length === 0) {
    throw new KettleError(`there is no *.test.yaml in ${name}`);
  }
  return found.map(({ file }) => [path.join(name, path.relative(named.path, file.path)), file]);
}

async function readTest(location: VirtualFile): Promise<TestFile> {
  return parseTest(String(await location.readAll()), location);
}

/** The test's own file is rewritten only if its types or inline rows have changed. */
async function record(location: VirtualFile, options: TestOptions): Promise<void> {
  for (const step of ['recordGiven', 'recordExpected'] as const) {
    const test = await readTest(location);
    const before = test.document.toString({ lineWidth: 0 });
    await TestRun.within(test, options, (run) => run[step]());
    const after = test.document.toString({ lineWidth: 0 });
    if (after !== before) {
      await location.writeWhole(Buffer.from(after));
    }
  }
}

async function runTest(
  name: string,
  location: VirtualFile,
  options: TestOptions & { readonly record?: boolean },
): Promise<Report> {
  try {
    if (options.record) {
      await record(location, options);
    }
    const report = await TestRun.within(await readTest(location), options, (run) =>
      run.check(name),
    );
    return options.record
      ? { ...report, notes: ['Its rows were recorded.', ...report.notes] }
      : report;
  } catch (error) {
    options.signal?.throwIfAborted();
    return bareReport(name, 'not compared', error);
  }
}

/** One report for each test in the files and folders. `record` renews their rows first. */
export async function* runTests(
  paths: readonly string[],
  options: TestOptions & { readonly record?: boolean },
): AsyncIterable<Report> {
  for (const [name, location] of (await Promise.all(paths.map(testsAt))).flat()) {
    yield await runTest(name, location, options);
  }
}

/** Writes a first test into a folder, and runs it. */
export async function recordTest(
  definition: TransformationDefinition,
  folder: string,
  options: TestOptions & { readonly arguments?: readonly string[] },
): Promise<Report> {
  const { location, notes } = await draftTest(definition, resolveFile(folder), options);
  const name = path.join(folder, location.baseName);
  const report = await runTest(name, location, { ...options, record: true });
  return { ...report, notes: [...report.notes, ...notes] };
}
