/** What the server and the process of one run tell each other. */
import type { DefinitionKind } from '../core/model/definition';

export type Pairs = Readonly<Record<string, string>>;

export interface RepositoryLogin {
  readonly name: string;
  readonly user: string;
  readonly password: string;
}

/** A file, a path in the repository, a posted document, or a member of a posted archive. */
export type Source =
  | { readonly file: string }
  | { readonly stored: string }
  | { readonly xml: string }
  | { readonly archive: string; readonly member: string };

export interface Order {
  readonly kind: DefinitionKind;
  readonly source: Source;
  readonly repository?: RepositoryLogin;
  /** For the command line of its process. They hold no secrets. */
  readonly options: readonly string[];
  /** Each is a parameter if the definition declares it, and a variable otherwise. */
  readonly values?: Pairs;
  readonly parameters?: Pairs;
  readonly variables?: Pairs;
  readonly arguments?: readonly string[];
  readonly passedBatchId?: number;
  /** The `<result>` of the caller's entry before. */
  readonly previous?: string;
  /** A Kettle has sent it, and wants the rows and files of the result. */
  readonly returnsRows?: boolean;
  /** A request waits for what its steps write to the servlet. */
  readonly hasReply?: boolean;
}

export interface Assignment {
  readonly order: Order;
  /** The real path of the folder outside which no file is run. */
  readonly root: string;
}

export type StepStatus = Readonly<Record<string, string | number | boolean>>;

export type Report =
  | { readonly loaded: { readonly name: string; readonly writesReply: boolean } }
  | { readonly failed: string }
  | { readonly steps: readonly StepStatus[]; readonly diagram?: string }
  | { readonly ended: { readonly errors: readonly string[]; readonly result: string } };

/** Lets the sources of a transformation stop, and the rows under way finish. */
export const DRAIN = 'drain';
/** Where the process writes the reply. */
export const REPLY_DESCRIPTOR = 3;
