/** How far a statement for many rows came, where its driver can tell. */
const rowsDone = new WeakMap<object, number>();

/** Notes that so many rows went well before the error, or with undefined that nobody knows. */
export function failedAfter(rows: number | undefined, error: unknown): unknown {
  if (error instanceof Error) {
    rowsDone.set(error, rows ?? NaN);
  }
  return error;
}

export function rowsBefore(error: unknown): number | undefined {
  if (!(error instanceof Error)) {
    return undefined;
  }
  const rows = rowsDone.get(error) ?? rowsBefore(error.cause);
  return Number.isNaN(rows) ? undefined : rows;
}

/** Runs the work for each item in turn. */
export async function inTurn<T, R>(
  items: readonly T[],
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  try {
    for (const item of items) {
      results.push(await work(item));
    }
    return results;
  } catch (error) {
    throw failedAfter(results.length, error);
  }
}
