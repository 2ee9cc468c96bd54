/**
 * Powers and logarithms, rounded to the nearest double, as the JVM's nearly always are. V8's are
 * often one digit off, even for a power of ten.
 */

/** A number held as the sum of two doubles, which gives about 106 bits. */
type Wide = readonly [high: number, low: number];

const SPLITTER = 2 ** 27 + 1;
const SMALLEST_NORMAL = 2.2250738585072014e-308;
/** Below this, an estimate that is a digit off still rounds to the right whole number. */
const WHOLE_LIMIT = 2 ** 49;
/** A power such as 10 ** 23 lies just between two doubles, which only exact digits can tell. */
const TIE_LIMIT = 1e40;
const LN2: Wide = [Math.LN2, 2.3190468138462996e-17];
const LOG10E: Wide = [Math.LOG10E, 1.098319650216765e-17];

function sum(a: number, b: number): Wide {
  const high = a + b;
  const part = high - a;
  return [high, a - (high - part) + (b - part)];
}

/** What rounding has taken from `a * b`. */
function productError(a: number, b: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function add(a: Wide, b: Wide): Wide {
  const highs = sum(a[0], b[0]);
  return sum(highs[0], highs[1] + a[1] + b[1]);
}

function multiply(a: Wide, b: Wide): Wide {
  return sum(a[0] * b[0], productError(a[0], b[0]) + a[0] * b[1] + a[1] * b[0]);
}

function divide(a: number, b: Wide): Wide {
  const high = a / b[0];
  return [high, (a - high * b[0] - productError(high, b[0]) - high * b[1]) / b[0]];
}

/** The series for atanh: its first terms need the full width, and the rest are small. */
const FIRST_TERMS = [9, 7, 5, 3, 1].map((odd) => divide(2, [odd, 0]));
const LAST_ODD = 33;

function seriesLog(x: number): Wide {
  const exponent = Math.round(Math.log2(x));
  const fraction = x * 2 ** -exponent;
  const ratio = divide(fraction - 1, sum(fraction, 1));
  const square = multiply(ratio, ratio);
  let rest = 0;
  for (let odd = LAST_ODD; odd > 9; odd -= 2) {
    rest = rest * square[0] + 2 / odd;
  }
  let series: Wide = [rest, 0];
  for (const term of FIRST_TERMS) {
    series = add(multiply(series, square), term);
  }
  return add(multiply(series, ratio), multiply(LN2, [exponent, 0]));
}

const STEPS = 64;
/** Further from 1, the products on the way would leave the range of doubles. */
const FARTHEST_STEP = 900 * STEPS;
/** Numbers that lie a 64th of a doubling apart, each with its logarithm. */
const anchors = new Map<number, { readonly value: number; readonly log: Wide }>();

/** From the nearest anchor, the series needs only one wide term. */
function wideLog(x: number): Wide {
  const step = Math.round(Math.log2(x) * STEPS) | 0;
  if (Math.abs(step) > FARTHEST_STEP) {
    return seriesLog(x);
  }
  let anchor = anchors.get(step);
  if (!anchor) {
    const value = 2 ** (step / STEPS);
    anchor = { value, log: seriesLog(value) };
    anchors.set(step, anchor);
  }
  const ratio = divide(x - anchor.value, sum(x, anchor.value));
  const square = ratio[0] * ratio[0];
  const rest = ratio[0] * square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square / 9)));
  return add(anchor.log, sum(2 * ratio[0], 2 * (ratio[1] + rest)));
}

const isOrdinary = (x: number): boolean => x >= SMALLEST_NORMAL && x < Infinity;

/** Moves an estimate to the number whose size has that logarithm. */
function corrected(estimate: number, logarithm: Wide): number {
  const actual = wideLog(Math.abs(estimate));
  return estimate + estimate * (logarithm[0] - actual[0] + (logarithm[1] - actual[1]));
}

export function pow(base: number, exponent: number): number {
  if (exponent === 2) {
    return base * base;
  }
  const estimate = base ** exponent;
  const size = Math.abs(base);
  if (size === 1 || !isOrdinary(size) || !isOrdinary(Math.abs(estimate))) {
    return estimate;
  }
  const isWhole = Number.isInteger(base) && Number.isInteger(exponent) && exponent >= 0;
  if (isWhole && Math.abs(estimate) < WHOLE_LIMIT) {
    return Math.round(estimate);
  }
  if (isWhole && Math.abs(estimate) < TIE_LIMIT) {
    return Number(BigInt(base) ** BigInt(exponent));
  }
  return corrected(estimate, multiply(wideLog(size), [exponent, 0]));
}

export function exp(x: number): number {
  const estimate = Math.exp(x);
  return isOrdinary(estimate) ? corrected(estimate, [x, 0]) : estimate;
}

export function log(x: number): number {
  return isOrdinary(x) ? wideLog(x)[0] : Math.log(x);
}

export function log10(x: number): number {
  return isOrdinary(x) ? multiply(wideLog(x), LOG10E)[0] : Math.log10(x);
}
