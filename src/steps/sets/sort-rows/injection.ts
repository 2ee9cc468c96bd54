import { below, type Injection } from '../../../core/model/injection';

export const injection: Injection = {
  keys: {
    SORT_DIRECTORY: 'directory',
    SORT_FILE_PREFIX: 'prefix',
    SORT_SIZE_ROWS: 'sort_size',
    FREE_MEMORY_TRESHOLD: 'free_memory',
    ONLY_PASS_UNIQUE_ROWS: 'unique_rows',
    COMPRESS_TEMP_FILES: 'compress',
    ...below('fields/field', {
      NAME: 'name',
      SORT_ASCENDING: 'ascending',
      // In Kettle too, this does the opposite of its name.
      IGNORE_CASE: 'case_sensitive',
      PRESORTED: 'presorted',
      COLLATOR_ENABLED: 'collator_enabled',
      COLLATOR_STRENGTH: 'collator_strength',
    }),
  },
};
