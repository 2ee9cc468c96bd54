import { Decimal, type Rounding } from '../../../core/values/decimal';

/** With Kettle's own mode, which takes ties towards positive infinity. */
export type RoundingMode = Rounding | 'HALF_CEILING';

const POWERS = Array.from({ length: 16 }, (_, n) => Number(`1e${n}`));

export function roundDecimal(value: Decimal, places: number, mode: RoundingMode): Decimal {
  if (mode === 'HALF_CEILING') {
    return value.round(places, value.sign < 0 ? 'HALF_DOWN' : 'HALF_UP');
  }
  return value.round(places, mode);
}

/** Rounds the digits that the number is printed with, so 1.005 is a tie. */
export function roundNumber(value: number, places: number, mode: RoundingMode): number {
  const power = POWERS[places];
  const below = Math.floor(value * power);
  if (Math.abs(below) < 1e13 && (mode === 'HALF_CEILING' || mode === 'HALF_UP')) {
    // With so few digits, a tie is exactly the double nearest to it, which is what the division
    // gives.
    const tie = (below + 0.5) / power;
    const up = value === tie ? mode === 'HALF_CEILING' || value > 0 : value > tie;
    return (up ? below + 1 : below) / power + 0;
  }
  return Number.isFinite(value)
    ? roundDecimal(Decimal.ofNumber(value), places, mode).toNumber()
    : value;
}
