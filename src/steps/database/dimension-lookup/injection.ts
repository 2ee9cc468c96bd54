import { below, byLabel, type Injection } from '../../../core/model/injection';

export const injection: Injection = {
  keys: {
    CONNECTION_NAME: 'connection',
    TARGET_SCHEMA: 'schema',
    TARGET_TABLE: 'table',
    UPDATE_DIMENSION: 'update',
    COMMIT_SIZE: 'commit',
    CACHE_SIZE: 'cache_size',
    PRELOAD_CACHE: 'preload_cache',
    TECHNICAL_KEY_SEQUENCE: 'sequence',
    MIN_YEAR: 'min_year',
    MAX_YEAR: 'max_year',
    USE_ALTERNATIVE_START_DATE: 'use_start_date_alternative',
    ALTERNATIVE_START_OPTION: byLabel('start_date_alternative', {
      'System date': 'sysdate',
      'Start date of transformation': 'trans_start',
      'Empty (null) value': 'null',
      'A column value': 'column_value',
    }),
    ALTERNATIVE_START_COLUMN: 'start_date_field_name',
    TYPE_OF_RETURN_FIELD: {
      about: 'Nothing: a field that is looked up has the type of its column.',
    },
    ...below('fields/key', {
      KEY_STREAM_FIELDNAME: 'name',
      KEY_DATABASE_FIELDNAME: 'lookup',
    }),
    ...below('fields/date', {
      STREAM_DATE_FIELD: 'name',
      DATE_RANGE_START_FIELD: 'from',
      DATE_RANGE_END_FIELD: 'to',
    }),
    ...below('fields/field', {
      STREAM_FIELDNAME: 'name',
      DATABASE_FIELDNAME: 'lookup',
      UPDATE_TYPE: 'update',
    }),
    ...below('fields/return', {
      TECHNICAL_KEY_FIELD: 'name',
      TECHNICAL_KEY_NEW_NAME: 'rename',
      TECHNICAL_KEY_CREATION: 'creation_method',
      VERSION_FIELD: 'version',
    }),
  },
};
