import type { EntryType } from '../core/job/entry';
import type { Spec, Values } from '../core/model/options';
import type { Layout, Row } from '../core/values';
import type { Activity, TypeFacts } from './activity';

export interface EntryContext<S extends Spec> {
  readonly options: Values<S>;
  readonly entry: Activity;
  /** The rows that earlier entries have left. Those that it leaves go to the next entries. */
  readonly result: { rows: readonly { readonly layout: Layout; readonly row: Readonly<Row> }[] };
}

export interface EntryDeclaration<S extends Spec> extends TypeFacts<Values<S>> {
  readonly options: S;
  /** Refuses what can never work, before the job's first entry. Variables may still be unset. */
  validate?(options: Values<S>): void | Promise<void>;
  /** Gives its answer. What it throws is logged, and counts as an error. */
  run(context: EntryContext<S>): boolean | Promise<boolean>;
}

export function defineEntry<S extends Spec>(declared: EntryDeclaration<S>): EntryType<S> {
  return declared;
}
