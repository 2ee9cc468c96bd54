import { splitText } from '../../../core/values/edit-text';

/**
 * Java's `split` with no limit: `separator` must be global, its groups are left out, and empty
 * parts at the end stay.
 */
export function splitByRegex(text: string, separator: RegExp): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { 0: found, index } of text.matchAll(separator)) {
    if (index === 0 && found === '') {
      continue;
    }
    parts.push(text.slice(from, index));
    from = index + found.length;
  }
  parts.push(text.slice(from));
  return parts;
}

/**
 * Splits at each delimiter that is not within enclosures, which stay in the parts. Empty parts at
 * the end are dropped. `onUnclosed` hears of the parts if the last has an enclosure that stays open.
 */
export function splitEnclosed(
  text: string,
  delimiter: string,
  enclosure: string,
  onUnclosed: (parts: readonly string[]) => void,
): string[] {
  if (delimiter === '' || text === '') {
    return [text];
  }
  const pieces = splitText(text, delimiter);
  while (pieces.length > 0 && pieces[pieces.length - 1] === '') {
    pieces.pop();
  }
  if (enclosure === '' || !text.includes(enclosure)) {
    return pieces;
  }
  const parts: string[] = [];
  let open = false;
  for (const piece of pieces) {
    parts.push(open ? `${parts.pop()}${delimiter}${piece}` : piece);
    const enclosures = piece.split(enclosure).length - 1;
    // Kettle ends a part at any piece with more than two enclosures.
    open = enclosures <= 2 && open !== (enclosures % 2 === 1);
  }
  if (open) {
    onUnclosed(parts);
  }
  return parts;
}

/** Takes out the first and the last enclosure, if there are two. */
export function withoutEnclosure(text: string, enclosure: string): string {
  const first = text.indexOf(enclosure);
  const last = text.lastIndexOf(enclosure);
  if (first === last) {
    return text;
  }
  return (
    text.slice(0, first) +
    text.slice(first + enclosure.length, last) +
    text.slice(last + enclosure.length)
  );
}
