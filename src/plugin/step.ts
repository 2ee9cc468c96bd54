import * as bodies from '../core/engine/body';
import type { StepType } from '../core/engine/step';
import type { Injection } from '../core/model/injection';
import type { Spec, Values } from '../core/model/options';
import type { Layout, Row } from '../core/values';
import type { Activity, TypeFacts } from './activity';

/** One running copy of a step. */
export interface Step extends Activity {
  /** From 0. */
  readonly copy: number;
  readonly copies: number;
  /** The step counts the rows that it takes from, gives to or changes in the world outside. */
  readonly counters: { input: number; output: number; updated: number };
  readonly batchSize: number;
  readonly hasInput: boolean;
  readonly hasErrorHop: boolean;
  /** Sends a row to the error hop, or throws if there is none. */
  reject(row: Row, error: unknown): void;
}

export interface StepContext<S extends Spec> {
  readonly options: Values<S>;
  readonly step: Step;
}

/** What a step does with its rows. Only the functions below make one. */
export interface Body {
  readonly kind: string;
}

export interface StepDeclaration<S extends Spec, Opened> extends TypeFacts<Values<S>> {
  readonly options: S;
  /** The keys by which Metadata injection fills its options. */
  readonly injection?: Injection;
  /** The code of its error rows. Only a type that has one can have an error hop. */
  readonly errorCode?: string;
  /** Refuses what can never work, without touching anything. -check calls it too. */
  validate?(context: StepContext<S>): void | Promise<void>;
  /** Connects or creates files before any row moves. */
  open?(context: StepContext<S>): Opened | Promise<Opened>;
  /** Does all that depends on no row, without effects. Only the body may call `opened`. */
  prepare(
    context: StepContext<S> & { readonly input: Layout; readonly opened: () => Opened },
  ): Body | Promise<Body>;
}

/**
 * A step may look at a whole row without asking for its fields, which the engine would leave
 * empty. So a plugin is given all of them.
 */
export function defineStep<S extends Spec, Opened = undefined>(
  declared: StepDeclaration<S, Opened>,
): StepType<S, Opened> {
  return {
    ...declared,
    prepare(context) {
      void context.input.columns;
      return declared.prepare(context) as bodies.Body | Promise<bodies.Body>;
    },
  };
}

type Emit = (row: Row) => void;

/** A function of one row, without state or effects. It changes the row, or drops it with null. */
export const mapRows: (layout: Layout, apply: (row: Row) => Row | null | void) => Body =
  bodies.mapRows;

/** Sees the rows in order, may keep state, and emits a few rows for each and at the end. */
export const eachRow: (
  layout: Layout,
  apply: (row: Row, emit: Emit) => void,
  end?: (emit: Emit) => void | Promise<void>,
) => Body = bodies.eachRow;

/** Like `eachRow`, for work that waits, such as a request for each row. */
export const awaitEachRow: (
  layout: Layout,
  apply: (row: Row, emit: Emit) => Promise<void>,
  end?: (emit: Emit) => Promise<void>,
) => Body = bodies.awaitEachRow;

/** A generator over batches of about `step.batchSize` rows, for sources and bulk writers. */
export const streamRows: (
  layout: Layout,
  run: (input: AsyncIterable<Row[]>) => AsyncIterable<Row[]>,
) => Body = bodies.streamRows;
