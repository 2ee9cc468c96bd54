import { flag, quote, StartupError, text, type Values } from '../../../plugin';
import type { Connected } from '../shared/connection';

export const indexOptions = {
  keys: text('path_to_fields', { about: 'Like `name,age:-1`.' }),
  drops: flag('drop'),
  unique: flag('unique'),
  sparse: flag('sparse'),
};

export function indexKeys(saved: string): Map<string, number> {
  const keys = saved.split(',').map((key) => {
    const [path, direction = '1'] = key.split(':').map((part) => part.trim());
    if (!path || !/^[+-]?\d+$/.test(direction)) {
      throw new StartupError(`${quote(saved)} is no index; write it like name,age:-1`);
    }
    // An index of an array covers all its items.
    return [path.replace(/\[[^\]]*\]/g, ''), Number(direction)] as const;
  });
  return new Map(keys);
}

/** As in Kettle, no index is dropped from a collection that is truncated. */
export async function applyIndexes(
  { database, collection }: Connected,
  indexes: readonly Values<typeof indexOptions>[],
  truncates: boolean,
): Promise<void> {
  for (const { keys, drops, unique, sparse } of indexes) {
    if (!drops) {
      await collection.createIndex(indexKeys(keys), { unique, sparse });
    } else if (!truncates) {
      await database.command({ dropIndexes: collection.collectionName, index: indexKeys(keys) });
    }
  }
}
