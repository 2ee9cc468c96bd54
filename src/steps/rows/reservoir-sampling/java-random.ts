const MULTIPLIER = 0x5deece66dn;

/** `java.util.Random`, so that a seed gives the numbers that it gives in Kettle. */
export class JavaRandom {
  private high: number;
  private low: number;

  constructor(seed: number | bigint) {
    const state = BigInt.asUintN(48, BigInt(seed) ^ MULTIPLIER);
    this.high = Number(state >> 24n);
    this.low = Number(state & 0xffffffn);
  }

  /** The next 1 to 32 bits, as an unsigned number. */
  next(bits: number): number {
    // The 48 bits of state and the multiplier are taken in halves, whose products are exact.
    const low = this.low * 0xece66d + 0xb;
    this.high = (this.high * 0xece66d + this.low * 0x5de + Math.floor(low / 2 ** 24)) % 2 ** 24;
    this.low = low % 2 ** 24;
    return Math.floor((this.high * 2 ** 24 + this.low) / 2 ** (48 - bits));
  }

  nextDouble(): number {
    return (this.next(26) * 2 ** 27 + this.next(27)) / 2 ** 53;
  }
}
