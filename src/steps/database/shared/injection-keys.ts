import { below, type InjectionKeys } from '../../../core/model/injection';

/** The keys of Update, and of Insert / update. */
export const changedTableKeys: InjectionKeys = {
  CONNECTIONNAME: 'connection',
  SCHEMA_NAME: 'lookup/schema',
  TABLE_NAME: 'lookup/table',
  COMMIT_SIZE: 'commit',
  ...below('lookup/key', {
    KEY_STREAM: 'name',
    KEY_LOOKUP: 'field',
    KEY_CONDITION: 'condition',
    KEY_STREAM2: 'name2',
  }),
  ...below('lookup/value', {
    UPDATE_LOOKUP: 'name',
    UPDATE_STREAM: 'rename',
  }),
};
