import fc from 'fast-check';

/** Seeded, so that CI repeats itself. PROPERTY_SEED and PROPERTY_SCALE search further. */
export function holds<T>(
  property: fc.IAsyncProperty<T> | fc.IProperty<T>,
  runs: number,
): Promise<void> | void {
  const { PROPERTY_SEED = '1', PROPERTY_SCALE = '1' } = process.env;
  return fc.assert(property as fc.IAsyncProperty<T>, {
    seed: Number(PROPERTY_SEED),
    numRuns: runs * Number(PROPERTY_SCALE),
  });
}
