import type { ChainPlan, ChainResult } from '../run/chain-plan';

/** What a thread is told about the chain of some number. */
export type Order =
  | { readonly open: number; readonly plan: ChainPlan }
  | { readonly apply: number; readonly part: Uint8Array }
  | { readonly close: number };

/** A thread tells of each chain whether it could build it, and answers each part in order. */
export type Answer =
  | { readonly opened: number; readonly isReady: boolean }
  | { readonly result: ChainResult | undefined };
