import { below, type Injection } from '../../../core/model/injection';
import { fileListKeys } from '../../shared/injection-keys';

export const injection: Injection = {
  keys: {
    ...fileListKeys,
    SPREADSHEET_TYPE: 'spreadsheet_type',
    ...below('fields/field', {
      NAME: 'name',
      TYPE: 'type',
      FORMAT: 'format',
      LENGTH: 'length',
      PRECISION: 'precision',
      CURRENCY: 'currency',
      DECIMAL: 'decimal',
      GROUP: 'group',
      TRIM_TYPE: 'trim_type',
      REPEAT: 'repeat',
    }),
    ...below('sheets/sheet', {
      SHEET_NAME: 'name',
      SHEET_START_ROW: 'startrow',
      SHEET_START_COL: 'startcol',
    }),
  },
};
