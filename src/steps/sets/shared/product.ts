import type { Row } from '../../../core/values/value';

/** Every choice of one row from each part, joined into a new row. Each part is read many times. */
export function* product(
  parts: readonly Iterable<Row>[],
  fastest: 'first' | 'last',
): Generator<Row> {
  const wheels = fastest === 'last' ? parts : parts.toReversed();
  const turning = [wheels[0][Symbol.iterator]()];
  const joined: Row[] = [[]];
  while (turning.length > 0) {
    const depth = turning.length;
    const next = turning[depth - 1].next();
    if (next.done) {
      turning.pop();
      continue;
    }
    joined[depth] =
      fastest === 'last'
        ? joined[depth - 1].concat(next.value)
        : next.value.concat(joined[depth - 1]);
    if (depth === wheels.length) {
      yield joined[depth];
    } else {
      turning.push(wheels[depth][Symbol.iterator]());
    }
  }
}
