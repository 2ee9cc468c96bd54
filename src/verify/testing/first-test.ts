/** Makes a first test of a transformation, from a run that writes nothing. */
import path from 'node:path';
import { Document } from 'yaml';
import { KettleError } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { isSecretName, maskSecrets } from '../../core/log/secrets';
import type { TransformationDefinition } from '../../core/model/definition';
import { defaultLocaleName } from '../../core/values/locale';
import { zoneNamed } from '../../core/values/zone';
import { callsOthers, type Part, type Survey, survey } from '../../inspect/survey';
import { variableUses } from '../../inspect/variable-uses';
import { textWriter } from '../rows/cell-text';
import { varyingFields } from '../volatile';
import { type TestOptions, TestRun } from './run-test';
import { mustWriteFor } from './stand-ins';
import { parseTest, type TestFile } from './test-file';

/** It brings rows from outside, or from chance, so a test must give them. */
function isInput(part: Part): boolean {
  const { effects, volatileFields = [] } = part.traits ?? {};
  const reads = effects !== 'none' && effects !== 'writes';
  return (reads || volatileFields.length > 0) && !callsOthers(part) && !part.step?.targets.size;
}

/** The steps to give and to expect, and those that cannot be reached without writing. */
function rolesOf(
  { parts }: Survey,
  definition: TransformationDefinition,
): Record<'given' | 'expect' | 'unreached', string[]> {
  const receivers = (name: string): string[] =>
    definition.hops
      .filter(({ from, enabled }) => enabled && from.name === name)
      .map(({ to }) => to.name);
  const blocking = parts.filter((part) => mustWriteFor(part, definition, () => true));
  const unreached = new Set(blocking.flatMap(({ name }) => receivers(name)));
  for (const name of unreached) {
    receivers(name).forEach((next) => unreached.add(next));
  }
  const reached = parts.filter(({ name }) => !unreached.has(name));
  const given = reached.filter(isInput).map(({ name }) => name);
  const isEnd = ({ name, traits, step }: Part): boolean =>
    traits?.effects === 'writes'
      ? (step?.hasInput ?? false)
      : receivers(name).length === 0 ||
        (!given.includes(name) &&
          receivers(name).some((next) => given.includes(next) || unreached.has(next)));
  const expect = reached.filter(isEnd).map(({ name }) => name);
  // A source that is also the end is what the test is about.
  return {
    given: given.filter((name) => !expect.includes(name)),
    expect,
    unreached: [...unreached],
  };
}

function csvNames(
  stem: string,
  steps: readonly string[],
  taken: Set<string>,
): Record<string, string> {
  return Object.fromEntries(
    steps.map((step) => {
      const slug = step
        .toLowerCase()
        .replace(/[^\p{L}\p{N}]+/gu, '-')
        .replace(/^-|-$/g, '');
      let name = `${stem}.${slug}.csv`;
      for (let number = 2; taken.has(name); number++) {
        name = `${stem}.${slug}-${number}.csv`;
      }
      taken.add(name);
      return [step, name];
    }),
  );
}

/** Those that the test needs wherever it runs. Secrets stay with the site. */
function settingsOf(surveyed: Survey, given: Readonly<Record<string, string>>): object {
  const { variables, parameters } = surveyed.run;
  const isPlain = ([name, value]: readonly [string, string | undefined]): boolean =>
    value !== undefined &&
    !isSecretName(name) &&
    maskSecrets(value) === value &&
    !value.startsWith('Encrypted ');
  const used = variableUses(surveyed)
    .filter(
      ({ name, place }) =>
        place.startsWith('step') && !name.startsWith('Internal.') && !parameters.has(name),
    )
    .map(({ name }) => [name, variables.peek(name)] as const);
  const sections = {
    parameters: Object.entries(given).filter(([name]) => parameters.has(name)),
    variables: used,
  };
  return Object.fromEntries(
    Object.entries(sections)
      .map(([key, entries]) => [key, entries.filter(isPlain)] as const)
      .filter(([, entries]) => entries.length > 0)
      .map(([key, entries]) => [key, Object.fromEntries(entries)]),
  );
}

function subjectOf({ name, origin }: TransformationDefinition, folder: VirtualFile): object {
  if (origin.repositoryDirectory !== undefined) {
    return { trans: path.posix.join(origin.repositoryDirectory, name) };
  }
  const isLocal = origin.file?.localPath && folder.localPath;
  return { file: isLocal ? path.posix.relative(folder.path, origin.file.path) : origin.file?.uri };
}

/** Even with the clock fixed and the inputs given, a script may draw random values. */
async function ignoreChance(test: TestFile, run: TestRun): Promise<void> {
  const { given, expect, document } = test;
  await run.trial(given, expect, (first) =>
    run.trial(given, expect, async (second) => {
      for (const [at, { path: place }] of expect.entries()) {
        const ignore = (await varyingFields(first[at], second[at])) ?? [];
        if (ignore.length > 0) {
          document.setIn(place, document.createNode({ file: document.getIn(place), ignore }));
        }
      }
    }),
  );
}

/** Gives the test's file, which lacks its expected rows yet, and what it cannot cover. */
export async function draftTest(
  definition: TransformationDefinition,
  folder: VirtualFile,
  options: TestOptions & { readonly arguments?: readonly string[] },
): Promise<{ location: VirtualFile; notes: string[] }> {
  const stem = (definition.origin.file?.baseName ?? definition.name)
    .replace(/\.ktr$/i, '')
    .replace(/[/\\]/g, '-');
  const location = folder.child(`${stem}.test.yaml`);
  if (await location.exists()) {
    throw new KettleError(`${location} exists; renew its rows with -test -record, or delete it`);
  }
  const parameters = options.parametersFor(definition);
  const surveyed = await survey(definition, {
    session: options.session,
    parameters: new Map(Object.entries(parameters)),
    variables: Object.entries(options.variables ?? {}),
  });
  const { given, expect, unreached } = rolesOf(surveyed, definition);
  if (expect.length === 0) {
    throw new KettleError(`no step of ${definition.origin.label} gives rows without writing`);
  }
  const taken = new Set<string>();
  const draft = new Document({
    ...subjectOf(definition, folder),
    ...settingsOf(surveyed, parameters),
    ...(options.arguments?.length && { arguments: options.arguments }),
    clock: textWriter({ type: 'Date' })(Math.floor(Date.now() / 1000) * 1000),
    timezone: zoneNamed().id,
    locale: defaultLocaleName(),
    ...(given.length > 0 && { given: csvNames(stem, given, taken) }),
    expect: csvNames(stem, expect, taken),
  });
  let test = parseTest(String(draft), location);
  for (const { source } of [...test.given, ...test.expect]) {
    if (await (source as VirtualFile).exists()) {
      throw new KettleError(`${source as VirtualFile} exists; delete it, or name another folder`);
    }
  }
  await TestRun.within(test, options, (run) => run.recordGiven());
  test = parseTest(String(test.document), location);
  await TestRun.within(test, options, (run) => ignoreChance(test, run));
  await folder.createFolder();
  await location.writeWhole(Buffer.from(test.document.toString({ lineWidth: 0 })));
  const names = unreached.map((name) => `"${name}"`).join(', ');
  return {
    location,
    notes: names ? [`These follow a step that must write, and are not covered: ${names}.`] : [],
  };
}
