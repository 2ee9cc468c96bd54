import { below, onlyY, type SpecialKey, type Injection } from '../../../core/model/injection';
import { withText } from '../../shared/edit-xml';

const partitionPeriod: SpecialKey = {
  about: '`partitioning_daily` and `partitioning_monthly`, from `DAY` or `MONTH`.',
  apply(step, [period]) {
    if (!period) {
      return step;
    }
    const daily = withText(step, 'partitioning_daily', /^day$/i.test(period) ? 'Y' : 'N');
    return withText(daily, 'partitioning_monthly', /^month$/i.test(period) ? 'Y' : 'N');
  },
};

export const injection: Injection = {
  keys: {
    CONNECTIONNAME: 'connection',
    TARGET_SCHEMA: 'schema',
    TARGET_TABLE: 'table',
    COMMIT_SIZE: 'commit',
    TRUNCATE_TABLE: onlyY('truncate'),
    SPECIFY_DATABASE_FIELDS: onlyY('specify_fields'),
    IGNORE_INSERT_ERRORS: onlyY('ignore_errors'),
    USE_BATCH_UPDATE: onlyY('use_batch'),
    PARTITION_OVER_TABLES: onlyY('partitioning_enabled'),
    PARTITIONING_FIELD: 'partitioning_field',
    TABLE_NAME_DEFINED_IN_FIELD: onlyY('tablename_in_field'),
    TABLE_NAME_FIELD: 'tablename_field',
    STORE_TABLE_NAME: 'tablename_in_table',
    RETURN_AUTO_GENERATED_KEY: onlyY('return_keys'),
    AUTO_GENERATED_KEY_FIELD: 'return_field',
    PARTITION_DATA_PER: partitionPeriod,
    ...below('fields/field', {
      DATABASE_FIELDNAME: 'column_name',
      STREAM_FIELDNAME: 'stream_name',
      DATABASE_FIELD_NAME: 'column_name',
      DATABASE_STREAM_NAME: 'stream_name',
    }),
  },
};
