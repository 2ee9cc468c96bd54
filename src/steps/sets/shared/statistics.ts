/** The value at `percent` of sorted values, interpolated at p·(n+1)/100. */
export function percentile(sorted: Float64Array, percent: number): number {
  if (sorted.length === 0) {
    return NaN;
  }
  const place = (percent / 100) * (sorted.length + 1);
  if (place < 1) {
    return sorted[0];
  }
  if (place >= sorted.length) {
    return sorted[sorted.length - 1];
  }
  const below = Math.floor(place);
  return sorted[below - 1] + (place - below) * (sorted[below] - sorted[below - 1]);
}

export function nearestRank(sorted: Float64Array, percent: number): number | null {
  return sorted[Math.ceil((percent / 100) * sorted.length) - 1] ?? null;
}
