import { isPackable } from '../../../core/values/bytes/sort-keys';
import { ComparingSorter } from './comparing-sorter';
import { PackedSorter } from '../shared/packed-sorter';
import type { Sorter, SorterSettings } from '../shared/sorter';

export function createSorter(settings: SorterSettings): Sorter {
  return settings.keys.every(isPackable)
    ? new PackedSorter(settings)
    : new ComparingSorter(settings);
}
