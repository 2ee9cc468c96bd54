/** Saves the rows of a step during a real run, however deep in a job it is. */
import fs from 'node:fs';
import path from 'node:path';
import type { StepRun } from '../core/engine/step-run';
import { TransformationRun } from '../core/engine/transformation-run';
import { KettleError, messageOf } from '../core/errors';
import { Logger } from '../core/log/logger';
import { maskSecrets } from '../core/log/secrets';
import type { Definition } from '../core/model/definition';
import { sameName } from '../core/names';
import type { Run } from '../core/run/run';
import { suggest } from '../core/suggest';
import { eager } from '../core/values/convert';
import type { Layout } from '../core/values/layout';
import type { Row } from '../core/values/value';
import { type Survey, surveyAll, type SurveyOptions } from '../inspect/survey';
import { parseFilter, type RowFilter } from './row-filter';
import { textWriter } from './rows/cell-text';
import { csvLine } from './rows/csv';
import { eagerCopier, resultOutlets } from './trial';

export interface TapResult {
  readonly step: string;
  readonly file: string;
  readonly rows: number;
  /** Why the file lacks rows. The run goes on regardless. */
  readonly problem?: string;
}

/** `STEP`, or `TRANSFORMATION:STEP` with the transformation's name or that of its file. */
function isMeant(wanted: string, step: string, { name, origin }: Definition): boolean {
  const file = origin.file?.baseName ?? name;
  const prefixes = ['', ...[name, file, file.replace(/\.ktr$/i, '')].map((one) => `${one}:`)];
  return prefixes.some((prefix) => sameName(wanted, prefix + step));
}

class Tap {
  private rows = 0;
  private problem: string | undefined;
  private descriptor: number | undefined;
  private header: string | undefined;
  private latest: StepRun | undefined;

  constructor(
    readonly step: string,
    private readonly file: string,
    private readonly filter: RowFilter,
  ) {}

  open(): void {
    fs.mkdirSync(path.dirname(this.file), { recursive: true });
    this.descriptor = fs.openSync(this.file, 'w');
  }

  attach(step: StepRun): void {
    this.latest = step;
    for (const outlet of resultOutlets(step)) {
      let write: ((batch: readonly Row[]) => void) | undefined;
      outlet.observers.push((batch, layout) =>
        this.attempt(() => (write ??= this.writer(layout))(batch)),
      );
    }
  }

  close(): TapResult {
    const layout = this.latest?.output.layout;
    if (layout && this.header === undefined) {
      this.attempt(() => this.writer(layout));
    }
    if (this.descriptor !== undefined) {
      fs.closeSync(this.descriptor);
    }
    const { step, file, rows } = this;
    const problem = this.latest ? this.problem : 'no step of that name has run';
    return { step, file, rows, problem };
  }

  private attempt(work: () => unknown): void {
    try {
      if (this.problem === undefined) {
        work();
      }
    } catch (error) {
      this.problem = maskSecrets(messageOf(error));
    }
  }

  private writer(given: Layout): (batch: readonly Row[]) => void {
    const append = (text: string): void => fs.writeFileSync(this.descriptor as number, text);
    const layout = given.derive((column) => eager(column));
    const header = csvLine(layout.names);
    if (this.header === undefined) {
      append((this.header = header));
    } else if (this.header !== header) {
      throw new KettleError('steps of that name have different fields; name one as FILE.ktr:STEP');
    }
    const copy = eagerCopier(given);
    const holds = this.filter(layout);
    const writers = layout.columns.map(textWriter);
    const lineOf = (row: Row): string =>
      csvLine(
        row.map((value, at) =>
          typeof value === 'string' ? maskSecrets(value) : writers[at](value),
        ),
      );
    return (batch) => {
      const kept = batch.map(copy).filter(holds);
      this.rows += kept.length;
      append(kept.map(lineOf).join(''));
    };
  }
}

export class Taps {
  private readonly taps: readonly Tap[];
  private readonly filter: RowFilter;

  /** `files` has the local file for each step. The conditions hold for all of them. */
  constructor(files: Iterable<readonly [string, string]>, where: readonly string[]) {
    const pairs = [...files];
    if (
      pairs.some(([, file]) => !file) ||
      new Set(pairs.map(([, file]) => file)).size < pairs.length
    ) {
      throw new KettleError('each tap needs a file of its own');
    }
    this.filter = parseFilter(where);
    this.taps = pairs.map(([step, file]) => new Tap(step, file, this.filter));
  }

  /** Refuses what can be told wrong before the run, and creates the files. */
  async open(definition: Definition, options: SurveyOptions): Promise<void> {
    const log = new Logger('', 'Nothing');
    let knowsAllCalls = true;
    log.onWarning(() => (knowsAllCalls = false));
    const surveys: Survey[] = [];
    for await (const surveyed of surveyAll(definition, options, log)) {
      surveys.push(surveyed);
    }
    const steps = surveys.flatMap(({ parts }) => parts.flatMap(({ step }) => step ?? []));
    for (const { step: wanted } of this.taps) {
      const meant = steps.filter(({ name, run }) => isMeant(wanted, name, run.definition));
      if (meant.length === 0 && knowsAllCalls) {
        const likely = suggest(
          wanted,
          steps.map(({ name }) => name),
        );
        const hint = likely ? `; did you mean "${likely}"?` : '';
        throw new KettleError(`${definition.origin.label} runs no step "${wanted}" to tap${hint}`);
      }
      for (const layout of meant.flatMap(({ output }) => output.layout ?? [])) {
        this.filter(layout.derive((column) => eager(column), { forgiving: layout.width === 0 }));
      }
    }
    for (const tap of this.taps) {
      tap.open();
    }
  }

  readonly onBuilt = (run: Run): void => {
    for (const step of run instanceof TransformationRun ? run.steps : []) {
      for (const tap of this.taps.filter((one) => isMeant(one.step, step.name, run.definition))) {
        tap.attach(step);
      }
    }
  };

  close(): TapResult[] {
    return this.taps.map((tap) => tap.close());
  }
}
