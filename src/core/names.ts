/** Kettle finds steps, fields, connections and the like by name in any letter case. */
export function sameName(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}
