/** Runs a transformation so that nothing is written, and records the rows of its steps. */
import { passRows } from '../core/engine/body';
import type { Outlet } from '../core/engine/outlet';
import { SpillFile } from '../core/engine/spill';
import { defineStep, type StepType } from '../core/engine/step';
import type { StepRun } from '../core/engine/step-run';
import { TransformationRun } from '../core/engine/transformation-run';
import { StartupError } from '../core/errors';
import { Logger } from '../core/log/logger';
import type { TransformationDefinition } from '../core/model/definition';
import { traitsOf } from '../core/model/traits';
import type { RunOptions } from '../core/run/run';
import type { Registry, Session } from '../core/run/session';
import { FIXED_CLOCK } from '../core/values/clock';
import { eager, reader } from '../core/values/convert';
import { Layout } from '../core/values/layout';
import type { Row } from '../core/values/value';
import { withOwnProperties } from '../core/variables/own-properties';
import { systemProperties } from '../core/variables/system-properties';
import { type Cell, cellsOf } from './rows/cell-text';
import type { Table } from './rows/compare-rows';

/** The type of a step that stands in for a writer, and gives what that would get. */
export const PASS = ' pass';
const pass = defineStep({
  title: '',
  summary: '',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {},
  keepsLazy: true,
  // Its error hop stays one, and gets no rows.
  errorCode: '',
  prepare: ({ input }) => passRows(input),
});

/** For the writers of called transformations, which are met only during the run. */
function withoutWriting(type: StepType): StepType {
  const writes = ({ options }: Parameters<NonNullable<StepType['open']>>[0]): boolean =>
    traitsOf(type, options).effects === 'writes';
  const { open } = type;
  return {
    ...type,
    tables: undefined,
    openAfterFailure: undefined,
    validate(context) {
      if (!writes(context)) {
        return type.validate?.(context);
      }
      if (!traitsOf(type, context.options).passesRows) {
        throw new StartupError('it must write to give its rows, and this run may only read');
      }
    },
    open: open && ((context) => (writes(context) ? undefined : open.call(type, context))),
    prepare: (context) => (writes(context) ? passRows(context.input) : type.prepare(context)),
  };
}

/** A session in which no step writes, and which knows `PASS` and the `added` types. */
export function trialSession(
  session: Session,
  added: Readonly<Record<string, StepType>> = {},
): Session {
  const steps: Record<string, Registry<StepType>[string]> = {};
  for (const [id, load] of Object.entries(session.steps)) {
    steps[id] = async () => ({ default: withoutWriting((await load()).default) });
  }
  for (const [id, type] of Object.entries({ ...added, [PASS]: pass })) {
    steps[id] = async () => ({ default: type });
  }
  return {
    ...session,
    steps,
    // Other threads do not know these types.
    threads: undefined,
    settings: { ...session.settings, readOnly: true },
    onRun({ definition }) {
      if (definition.kind === 'job') {
        throw new StartupError('a job may write, and this run may only read');
      }
    },
  };
}

/** Gives copies of the rows with their lazy fields parsed. A text that cannot be stays a text. */
export function eagerCopier(
  layout: Layout,
  onUnreadable?: (field: string) => void,
): (row: Readonly<Row>) => Row {
  const lazy = layout.fields
    .filter((field) => field.lazy)
    .map((field) => ({ field, read: reader(field, field.type) }));
  return (row) => {
    const copy = row.slice(0, layout.width);
    for (const { field, read } of lazy) {
      try {
        copy[field.index] = read(copy);
      } catch {
        // The run itself may never look at it.
        onUnreadable?.(field.name);
      }
    }
    return copy;
  };
}

/** The rows of some outlets, on disk. */
export class Recording {
  count = 0;
  /** The lazy fields that held a text which is not of their type. */
  readonly unreadable = new Set<string>();
  private readonly batches: number[] = [];
  private seen: Layout | undefined;

  constructor(
    private readonly disk: SpillFile,
    private readonly outlets: readonly Outlet[],
  ) {
    for (const outlet of outlets) {
      let copy: ((row: Readonly<Row>) => Row) | undefined;
      outlet.observers.push((batch, layout) => {
        copy ??= eagerCopier(layout, (field) => this.unreadable.add(field));
        this.seen ??= layout;
        this.count += batch.length;
        this.batches.push(disk.length);
        disk.append(batch.map(copy));
      });
    }
  }

  /** As the step gives it, with its lazy fields. */
  get givenLayout(): Layout {
    return this.seen ?? this.outlets.find(({ layout }) => layout)?.layout ?? Layout.EMPTY;
  }

  get layout(): Layout {
    return this.givenLayout.derive((column) => eager(column));
  }

  *rows(): Iterable<Row[]> {
    for (const index of this.batches) {
      yield this.disk.read(index);
    }
  }

  table(): Table {
    return { columns: this.layout.names, rows: this.cells() };
  }

  private *cells(): Iterable<Cell[][]> {
    const toCells = cellsOf(this.layout);
    for (const batch of this.rows()) {
      yield batch.map(toCells);
    }
  }
}

/** All that a step gives, but for its error rows. */
export function resultOutlets({ output, targets }: StepRun): Outlet[] {
  return [output, ...targets.values()];
}

export interface TrialOptions extends Omit<RunOptions, 'log'> {
  readonly log?: Logger;
  readonly signal?: AbortSignal;
  /** Milliseconds since 1970. */
  readonly clock?: number;
  /** By a name for each recording, the outlets to record. */
  outlets(run: TransformationRun): Iterable<readonly [string, readonly Outlet[]]>;
}

/** Its owner must `close` it. */
export interface Trial {
  readonly run: TransformationRun;
  readonly success: boolean;
  readonly recordings: ReadonlyMap<string, Recording>;
  close(): void;
}

/** The session must come from `trialSession`. */
export function runTrial(
  definition: TransformationDefinition,
  options: TrialOptions,
): Promise<Trial> {
  return withOwnProperties(async () => {
    const { session, signal, clock, log = new Logger('', 'Nothing') } = options;
    if (clock !== undefined) {
      systemProperties.set(FIXED_CLOCK, String(clock));
    }
    const disk = new SpillFile();
    const recordings = new Map<string, Recording>();
    const onBuilt = (built: unknown): void => {
      for (const [name, outlets] of built === run ? options.outlets(run) : []) {
        recordings.set(name, new Recording(disk, outlets));
      }
    };
    const run: TransformationRun = new TransformationRun(definition, {
      ...options,
      log,
      session: { ...session, onBuilt },
    });
    const stop = (): void => run.stop();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', stop);
    const { success, stopped } = await run.execute();
    signal?.removeEventListener('abort', stop);
    if (signal?.aborted) {
      disk.close();
      signal.throwIfAborted();
    }
    return { run, success: success && !stopped, recordings, close: () => disk.close() };
  });
}
