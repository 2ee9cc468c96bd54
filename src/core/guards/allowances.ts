/** What -allow lets pass, and how often that has been used. */
import { type ErrorDetails, findError, KettleError, messageOf, quote } from '../errors';
import { maskSecrets } from '../log/secrets';
import { sameName } from '../names';
import { suggest } from '../suggest';
import { GUARD_KINDS, type GuardKind, type GuardPlace } from './kinds';
import { type Outcome, withinScope } from './scope';

/** An empty file or step stands for any. */
interface Rule extends GuardPlace {
  readonly kind: GuardKind | 'all';
}

/** The times that one guard let Kettle's way pass in one place. */
export interface AllowedUse extends GuardPlace {
  readonly kind: GuardKind;
  readonly outcome: Outcome;
  /** Of the first time. */
  readonly message: string;
  count: number;
}

const NAMES = ['all', ...GUARD_KINDS] as const;
/** A step's name may have commas and spaces, so a list is cut only before the name of a kind. */
const BEFORE_A_KIND = new RegExp(
  `[,;\\s]+(?=(?:${NAMES.join('|')})(?:[:,;]|\\s*$))|\\s+(?=(?:${GUARD_KINDS.join('|')})\\s)`,
  'i',
);

function parseRule(text: string): Rule {
  const [name, file = '', ...step] = text.split(':');
  const kind = NAMES.find((known) => sameName(known, name));
  if (kind) {
    return { kind, file, step: step.join(':') };
  }
  const likely = suggest(name, NAMES);
  const hint = likely ? `did you mean ${likely}?` : `the kinds are ${NAMES.join(', ')}`;
  throw new KettleError(`${quote(name)} is no kind that can be allowed; ${hint}`);
}

/** A file can be named with or without its folder and its extension. */
const stemOf = (file: string): string => file.replace(/^.*[/\\]|\.k(tr|jb)$/gi, '');

function covers(rule: Rule, kind: GuardKind, { file, step }: GuardPlace): boolean {
  const extension = /\.k(tr|jb)$/i;
  const bothTyped = extension.test(rule.file) && extension.test(file);
  const isFile =
    sameName(stemOf(rule.file), stemOf(file)) &&
    (!bothTyped || sameName(rule.file.slice(-3), file.slice(-3)));
  return (
    (rule.kind === 'all' || rule.kind === kind) &&
    (rule.file === '' || isFile) &&
    (rule.step === '' || sameName(rule.step, step))
  );
}

/** The narrowest option that allows a kind in a place, as it is typed in a shell. */
export function allowOption(kind: GuardKind, { file, step }: GuardPlace): string {
  const name = file.replace(/^.*[/\\:]/, '');
  const rule = [kind, name, step].join(':').replace(/:+$/, '');
  return `-allow=${/^[\w.:+-]*$/.test(rule) ? rule : `'${rule.replaceAll("'", `'\\''`)}'`}`;
}

const guardOf = (error: unknown): ErrorDetails['guard'] =>
  findError(error, ({ details }) => details.guard !== undefined)?.details.guard;

/** The end of the message of an error that a guard has raised. */
export function hintFor(error: unknown, place: GuardPlace): string {
  const guard = guardOf(error);
  const stop = /[.?]$/.test(messageOf(error)) ? '' : '.';
  return guard ? `${stop} To do as Kettle does, add ${allowOption(guard.kind, place)}` : '';
}

const hinted = new WeakSet<object>();

/** As `hintFor`, but only where the error is first reported, which is where it arose. */
export function allowHint(error: unknown, place: GuardPlace): string {
  const guard = guardOf(error);
  if (!guard || hinted.has(guard)) {
    return '';
  }
  hinted.add(guard);
  return hintFor(error, place);
}

export class Allowances {
  private readonly rules: readonly Rule[];
  private readonly byGuard = new Map<object | string, Map<string, AllowedUse>>();

  /** Each text is `KIND[:FILE[:STEP]]`, or a list of those. */
  constructor(readonly given: readonly string[] = []) {
    const texts = given.flatMap((list) => list.trim().split(BEFORE_A_KIND));
    this.rules = texts.filter(Boolean).map(parseRule);
  }

  get isEmpty(): boolean {
    return this.rules.length === 0;
  }

  /** It is a first night, which is to show what the guards would do. */
  get allowsAll(): boolean {
    return this.rules.some(({ kind }) => kind === 'all');
  }

  get uses(): AllowedUse[] {
    return [...this.byGuard.values()].flatMap((byPlace) => [...byPlace.values()]);
  }

  /** Guards that the work meets are in that place. */
  within<T>(place: GuardPlace, work: () => T): T {
    if (this.isEmpty) {
      return work();
    }
    const allowed = new Set(
      GUARD_KINDS.filter((kind) => this.rules.some((rule) => covers(rule, kind, place))),
    );
    return withinScope(
      {
        allows: (kind) => allowed.has(kind),
        count: (kind, guard, outcome, describe) => {
          this.useOf(guard, place, () => ({ kind, outcome, message: describe() })).count++;
        },
      },
      work,
    );
  }

  /** Adds the uses of a run on another machine. */
  merge(uses: readonly AllowedUse[]): void {
    for (const use of uses) {
      this.useOf(`${use.kind} ${use.outcome}`, use, () => use).count += use.count;
    }
  }

  private useOf(
    guard: object | string,
    { file, step }: GuardPlace,
    first: () => Pick<AllowedUse, 'kind' | 'outcome' | 'message'>,
  ): AllowedUse {
    const byPlace = this.byGuard.get(guard) ?? new Map<string, AllowedUse>();
    const key = `${file}\0${step}`;
    let use = byPlace.get(key);
    if (!use) {
      const { kind, outcome, message } = first();
      use = { kind, file, step, outcome, message: maskSecrets(message), count: 0 };
      this.byGuard.set(guard, byPlace.set(key, use));
    }
    return use;
  }
}
