import type { Collection, Document, FindOptions } from 'mongodb';
import { type Layout, reader, type Row, StartupError, UnsupportedError } from '../../../plugin';
import { type Members, readDocument, readValue } from '../shared/json';

export interface Query {
  readonly query: string;
  readonly projection: string;
  readonly isPipeline: boolean;
  readonly usesDisk: boolean;
}

/**
 * Each value comes with its BSON type, so that no digit is lost. Without a batch size, 16 MB would
 * come at a time, and the collector is slow to free those.
 */
const READING = { promoteValues: false, bsonRegExp: true, batchSize: 1000 };

/** What may stand beside `$query`, with the driver's name for it. */
const MODIFIERS = new Map<string, keyof FindOptions>([
  ['$orderby', 'sort'],
  ['$hint', 'hint'],
  ['$min', 'min'],
  ['$max', 'max'],
  ['$comment', 'comment'],
  ['$maxTimeMS', 'maxTimeMS'],
]);

const PLACEHOLDER = /\?\{([^}]+)\}/g;
const QUOTED_OR_PLACEHOLDER = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\?\{[^}]+\}/gs;

/** Fills in each `?{field}`. Between quotes a value stays text; elsewhere it is read as JSON. */
export function filler(template: string, input: Layout): (row: Row) => string {
  const readers = new Map(input.fields.map((field) => [field.name, reader(field, 'String')]));
  return (row) =>
    template.replace(QUOTED_OR_PLACEHOLDER, (part) =>
      part.replace(PLACEHOLDER, (placeholder, name: string) => {
        // Kettle leaves the placeholder in the place of a null.
        const value = readers.get(name)?.(row) ?? placeholder;
        return part.startsWith('?') ? value : value.replace(/["'\\]/g, '\\$&');
      }),
    );
}

function modifiersOf(query: Members): FindOptions {
  const modifiers = [...query].filter(([name]) => name !== '$query');
  return Object.fromEntries(
    modifiers.map(([name, value]) => {
      const option = MODIFIERS.get(name);
      if (!option) {
        throw new UnsupportedError(`${name} is not supported beside $query`);
      }
      return [option, value];
    }),
  );
}

/** The stages may stand with or without the brackets of a list. */
function stagesOf(query: string): Document[] {
  const stages = query.slice(query.indexOf('{'), query.lastIndexOf('}') + 1);
  if (!stages) {
    throw new StartupError('the pipeline has no stages');
  }
  return (readValue(`[${stages}]`) as Members[]).map((stage) => Object.fromEntries(stage));
}

export function documentsOf(collection: Collection, given: Query): AsyncIterable<Document> {
  if (given.isPipeline) {
    const settings = { ...READING, ...(given.usesDisk && { allowDiskUse: true }) };
    return collection.aggregate(stagesOf(given.query), settings);
  }
  const query = readDocument(given.query.trim() || '{}');
  const projection = Object.fromEntries(readDocument(given.projection.trim() || '{}'));
  const filter = (query.get('$query') ?? query) as Document;
  return collection.find(filter, {
    ...READING,
    projection,
    ...(query.has('$query') && modifiersOf(query)),
  });
}
