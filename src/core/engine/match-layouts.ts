/** Rows of several inputs in one layout. Kettle takes them by position, whatever their names. */
import { quote } from '../errors';
import { defineGuard, defineMend } from '../guards';
import { sameName } from '../names';
import type { Field, Layout } from '../values/layout';
import type { Row } from '../values/value';

const matchesByName = defineMend({
  kind: 'misfit-input',
  sentence: 'inputs that have the same fields in another order are matched by name',
});

const strayValue = defineGuard<{ from: string; landsIn: string | undefined }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ from, landsIn }) =>
    `${from} has other fields than the first input, and this one would ` +
    `${landsIn === undefined ? 'be dropped' : `land in ${quote(landsIn)}`}; ` +
    'give all inputs the same fields, as with Select values',
});

export interface Match {
  /** The sent fields, each with its place in the matched row. */
  readonly fields: readonly Field[];
  /** Gives a sent row the wanted order and width. None if it has those. */
  readonly arrange?: (row: Row) => Row;
}

/** `from` names the sender. */
export function matchLayouts(sent: Layout, wanted: Layout, from: string): Match {
  const { names, width } = wanted;
  const placeOf = ({ name }: Field): number => wanted.indexOf(name);
  const { fields } = sent;
  const isMisplaced = (field: Field): boolean =>
    placeOf(field) >= 0 && !sameName(field.name, names[field.index] ?? '');
  const places = fields.map(placeOf);
  const hasSameNames =
    sent.width === width && !places.includes(-1) && new Set(places).size === width;
  if (hasSameNames && fields.some(isMisplaced) && matchesByName.applies()) {
    const sources = names.map((_, at) => places.indexOf(at));
    return {
      fields: fields.map((field) => ({ ...field, index: places[field.index] })),
      arrange: (row) => sources.map((at) => row[at]),
    };
  }
  const strays = hasSameNames
    ? []
    : fields.filter((field) => field.index >= width || isMisplaced(field));
  if (strays.length === 0 && sent.width === width) {
    return { fields };
  }
  return {
    fields: fields.slice(0, width),
    arrange(row) {
      const stray = strays.find(({ index }) => row[index] !== null);
      if (stray) {
        strayValue.trip({ from, field: stray.name, landsIn: names.at(stray.index) });
      }
      while (row.length < width) {
        row.push(null);
      }
      row.length = width;
      return row;
    },
  };
}
