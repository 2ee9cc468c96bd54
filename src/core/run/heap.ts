/** V8 ends a process whose heap is full without any clean-up, so a run ends shortly before. */
import type V8 from 'node:v8';
import type Vm from 'node:vm';
import { count } from '../errors';
import { limit, limitExceeded } from '../limits';
import { requirePackage } from '../require-package';

export const MEGABYTE = 1024 * 1024;
const CALLS_PER_LOOK = 8192;

const v8 = (): typeof V8 => requirePackage<typeof V8>('node:v8');

/**
 * V8's limit includes a part for new objects, which holds nothing for long, and whose size it does
 * not tell. `flags` are Node's options, of which the last counts.
 */
export function lastingRoom(heapLimit: number, flags: string, nodeMajor: number): number {
  const given = (name: string): number => {
    const pattern = new RegExp(`--max[-_]${name}[-_]space[-_]size=(\\d+)`, 'g');
    return Number([...flags.matchAll(pattern)].at(-1)?.[1] ?? 0) * MEGABYTE;
  };
  const young = 3 * (given('semi') || (nodeMajor < 23 ? 16 : 64) * MEGABYTE);
  // With little memory, V8 makes that part smaller than its usual size.
  const least = /--max[-_]\w+[-_]space/.test(flags) ? 0 : 0.9 * heapLimit;
  return given('old') || Math.max(heapLimit - young, least);
}

let room: number | undefined;

export function heapRoom(): number {
  return (room ??= lastingRoom(
    v8().getHeapStatistics().heap_size_limit,
    [process.env.NODE_OPTIONS, ...process.execArgv].join(' '),
    Number.parseInt(process.versions.node),
  ));
}

function heapInUse(): number {
  const spaces = v8().getHeapSpaceStatistics();
  return spaces
    .filter(({ space_name }) => !space_name.startsWith('new_'))
    .reduce((sum, { space_used_size }) => sum + space_used_size, 0);
}

export function describeHeap(used: number): string {
  const megabytes = (bytes: number): string => count(Math.round(bytes / MEGABYTE));
  return `${megabytes(used)} MB of the heap's ${megabytes(heapRoom())} MB are in use`;
}

export function moreHeap(): string {
  return `NODE_OPTIONS=--max-old-space-size=${2 * Math.round(heapRoom() / MEGABYTE)}`;
}

let collector: Vm.Context | undefined;

/** Collects now, also what only a WeakRef has been asked for since events last came in. */
export function collectGarbage(): void {
  const vm = requirePackage<typeof Vm>('node:vm');
  if (!collector) {
    v8().setFlagsFromString('--expose-gc');
    collector = vm.createContext({}, { microtaskMode: 'afterEvaluate' });
  }
  // V8 keeps such objects until a queue of microtasks has run, as this context's does after a script.
  vm.runInContext('', collector);
  vm.runInContext('gc()', collector);
}

/** What is in use. Past `bound`, garbage is collected first, so that it is not counted. */
export function heapHeld(bound: number): number {
  if (heapInUse() >= bound) {
    collectGarbage();
  }
  return heapInUse();
}

let callsLeft = CALLS_PER_LOOK;

function look(advice: string): void {
  const most = (heapRoom() * limit('PAN_MAX_HEAP_PERCENT')) / 100;
  if (most <= 0 || heapInUse() < most) {
    return;
  }
  const held = heapHeld(most);
  // With hardly any room left, it would do nothing but collect.
  if (held > 0.9 * most) {
    const remedy = `${advice}, or allow more with ${moreHeap()}`;
    throw limitExceeded('PAN_MAX_HEAP_PERCENT', `out of memory: ${describeHeap(held)}; ${remedy}`);
  }
}

/** Call it for each small thing that is built up without a pause. It throws if the heap is full. */
export function needRoom(advice: string): void {
  if (--callsLeft === 0) {
    callsLeft = CALLS_PER_LOOK;
    look(advice);
  }
}
