/** Runs one test, or records its rows. */
import path from 'node:path';
import { KettleError, quote } from '../../core/errors';
import { VirtualFile } from '../../core/files/virtual-file';
import type { TransformationDefinition } from '../../core/model/definition';
import type { RunOptions } from '../../core/run/run';
import type { Session } from '../../core/run/session';
import { column, type Column } from '../../core/values/column';
import type { Layout } from '../../core/values/layout';
import { findZone } from '../../core/values/zone';
import { withOwnProperties } from '../../core/variables/own-properties';
import { systemProperties } from '../../core/variables/system-properties';
import { survey } from '../../inspect/survey';
import { type PartReport, type Report, reportOf } from '../report';
import { textReader } from '../rows/cell-text';
import { hasName } from '../rows/compare-rows';
import { type Recording, resultOutlets, runTrial, type Trial } from '../trial';
import { checkStep } from './check-step';
import { stage, stepNamed } from './stand-ins';
import { beside, type RowsSpec, type TestFile } from './test-file';
import { saveRows } from './test-rows';

export interface TestOptions {
  readonly session: Session;
  /** For the parameters that a test does not set itself. */
  parametersFor(definition: TransformationDefinition): Readonly<Record<string, string>>;
  readonly variables?: Readonly<Record<string, string>>;
  readonly most?: number;
  readonly signal?: AbortSignal;
}

async function loadSubject(test: TestFile, { loader }: Session): Promise<TransformationDefinition> {
  if (test.file) {
    return loader.loadFile(beside(test.location.parent(), test.file), 'transformation');
  }
  const { dir, base } = path.posix.parse(path.posix.join('/', test.trans));
  const stored = await loader.repository?.load('transformation', dir, base);
  if (!stored) {
    const why = loader.repository ? 'is not in the repository' : 'needs -rep';
    throw new KettleError(`the transformation ${test.trans} ${why}`);
  }
  return stored as TransformationDefinition;
}

function applySite({ timezone, locale }: TestFile): void {
  if (timezone) {
    if (!findZone(timezone)) {
      throw new KettleError(`timezone needs a zone such as Europe/Berlin, not ${quote(timezone)}`);
    }
    systemProperties.set('user.timezone', timezone);
  }
  if (locale) {
    const [, language, country = ''] = /^([a-z]{2,3})(?:[_-]([A-Z]{2}))?$/.exec(locale) ?? [];
    if (!language) {
      throw new KettleError(`locale needs a name such as de_DE, not ${quote(locale)}`);
    }
    systemProperties.set('user.language', language);
    systemProperties.set('user.country', country);
  }
}

/** A test with its transformation, within its zone and locale. */
export class TestRun {
  notes: readonly string[] = [];
  private readonly runOptions: Omit<RunOptions, 'log'>;

  private constructor(
    private readonly test: TestFile,
    private readonly definition: TransformationDefinition,
    private readonly options: TestOptions,
  ) {
    const declared = definition.parameters.map(({ name }) => name);
    const unknown = Object.keys(test.parameters).find((name) => !declared.includes(name));
    if (unknown !== undefined) {
      throw new KettleError(
        `${definition.origin.label} declares no parameter ${unknown}; put it under variables`,
      );
    }
    this.runOptions = {
      session: options.session,
      parameters: new Map(
        Object.entries({ ...options.parametersFor(definition), ...test.parameters }),
      ),
      variables: Object.entries({ ...options.variables, ...test.variables }),
      arguments: test.arguments,
    };
  }

  static within<T>(
    test: TestFile,
    options: TestOptions,
    work: (run: TestRun) => Promise<T>,
  ): Promise<T> {
    return withOwnProperties(async () => {
      applySite(test);
      // Kettle's own switches are system properties.
      for (const [name, value] of Object.entries(test.variables)) {
        if (name.startsWith('KETTLE_')) {
          systemProperties.set(name, value);
        }
      }
      return work(new TestRun(test, await loadSubject(test, options.session), options));
    });
  }

  /** Runs what the `wanted` steps need, and hands their recordings to `use`. */
  async trial<T>(
    given: readonly RowsSpec[],
    wanted: readonly RowsSpec[],
    use: (recordings: readonly Recording[], trial: Trial) => Promise<T>,
  ): Promise<T> {
    const { clock } = this.test;
    const names = wanted.map(({ step }) => stepNamed(this.definition, step).name);
    const staged = await stage(this.definition, given, names, this.runOptions);
    this.notes = staged.notes;
    const trial = await runTrial(staged.definition, {
      ...this.runOptions,
      session: staged.session,
      signal: this.options.signal,
      clock: clock ? (textReader(column('clock', 'Date'))(clock) as number) : undefined,
      outlets: (run) => names.map((name) => [name, run.copiesOf(name).flatMap(resultOutlets)]),
    });
    try {
      if (!trial.success) {
        const [first] = trial.run.failures;
        throw new KettleError(first?.message ?? 'the run was stopped', { cause: first?.error });
      }
      return await use(
        names.map((name) => trial.recordings.get(name) as Recording),
        trial,
      );
    } finally {
      trial.close();
    }
  }

  check(name: string): Promise<Report> {
    const { given, expect } = this.test;
    return this.trial(given, expect, async (recordings, trial) => {
      const parts: PartReport[] = [];
      for (const [at, spec] of expect.entries()) {
        parts.push(await checkStep(spec, recordings[at], trial, this.options.most));
      }
      // In the order of the run, so that the first to differ is where it begins.
      const rank = (part: PartReport): number =>
        trial.run.steps.findIndex((step) => step.name === part.name);
      return reportOf(
        name,
        parts.sort((a, b) => rank(a) - rank(b)),
        this.notes,
      );
    });
  }

  /** Writes the given files that do not exist yet, from the real steps. */
  async recordGiven(): Promise<void> {
    const present: RowsSpec[] = [];
    const missing: RowsSpec[] = [];
    for (const spec of this.test.given) {
      const isMissing = spec.source instanceof VirtualFile && !(await spec.source.exists());
      (isMissing ? missing : present).push(spec);
    }
    if (missing.length === 0) {
      return;
    }
    const { parts } = await survey(this.definition, this.runOptions);
    const partOfSpec = ({ step }: RowsSpec): (typeof parts)[number] | undefined =>
      parts.find(({ name }) => hasName([step], name));
    const writing = missing.find((spec) => partOfSpec(spec)?.traits?.effects === 'writes');
    if (writing) {
      throw new KettleError(
        `the step "${writing.step}" must write to give its rows, so they cannot be recorded`,
      );
    }
    await this.trial(present, missing, async (recordings) => {
      for (const [at, spec] of missing.entries()) {
        await saveRows(this.test, spec, recordings[at]);
        if (!partOfSpec(spec)?.step?.output.layout?.width && spec.types.size === 0) {
          this.declareTypes(spec, recordings[at].layout);
        }
      }
    });
  }

  recordExpected(): Promise<void> {
    const { given, expect } = this.test;
    return this.trial(given, expect, async (recordings) => {
      for (const [at, spec] of expect.entries()) {
        await saveRows(this.test, spec, recordings[at]);
      }
    });
  }

  private declareTypes({ path: place, step }: RowsSpec, { columns }: Layout): void {
    const { document } = this.test;
    const typeOf = (own: Column): unknown => {
      const plain = column(own.name, own.type);
      const details = (['mask', 'decimal', 'grouping', 'currency', 'length', 'precision'] as const)
        .filter((key) => (own[key] ?? '') !== (plain[key] ?? ''))
        .map((key) => [key, String(own[key] ?? '')] as const);
      const all = { type: own.type, ...Object.fromEntries(details) };
      return details.length > 0 ? document.createNode(all, { flow: true }) : own.type;
    };
    const types = Object.fromEntries(columns.map((own) => [own.name, typeOf(own)]));
    document.setIn(['given', step], document.createNode({ file: document.getIn(place), types }));
  }
}
