/** What a plugin's step and job entry have in common. */
import type { Traits as AllTraits } from '../core/model/traits';
import type { Activity as RealActivity } from '../core/run/activity';
import { type Scope, setVariable as setInScope } from '../core/variables/scopes';

export interface Traits extends Pick<
  AllTraits,
  'state' | 'placement' | 'passesRows' | 'order' | 'volatileFields' | 'setsVariables'
> {
  /** What it does outside the run. */
  readonly effects: 'none' | 'reads' | 'writes';
}

export interface TypeFacts<Options> {
  /** As Spoon shows it. */
  readonly title: string;
  readonly summary: string;
  readonly traits: Traits | ((options: Options) => Traits);
}

/** A running step or job entry. */
export interface Activity {
  readonly name: string;
  readonly variables: {
    get(name: string): string | undefined;
    /** Replaces the variables in a text. */
    expand(text: string): string;
  };
  readonly log: Record<'basic' | 'detailed' | 'debug', (message: string) => void>;
  /** Hand it to whatever may wait: sockets, timers, child processes. */
  readonly signal: AbortSignal;
  /** Logs the first warning of a topic, and counts the rest. */
  warn(topic: string, message: () => string): void;
  /** Registers what to close or commit. It runs however the end comes, the latest first. */
  onClose(closer: (succeeded: boolean) => unknown): void;
  /** Closes a client that takes no signal: at the end, or at once if the run stops. It ignores a failure. */
  closeOnStop(close: () => Promise<unknown>): void;
}

/** Only for a type whose `placement` is `with-run`. */
export function setVariable(activity: Activity, scope: Scope, name: string, value: string): void {
  setInScope(activity as RealActivity, scope, name, value);
}
