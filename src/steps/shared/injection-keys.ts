/** Injection keys that several step types have. */
import { below, onlyY, type InjectionKeys } from '../../core/model/injection';

export const fileListKeys: InjectionKeys = below('file', {
  FILENAME: 'name',
  FILEMASK: 'filemask',
  EXCLUDE_FILEMASK: 'exclude_filemask',
  FILE_REQUIRED: onlyY('file_required'),
  INCLUDE_SUBFOLDERS: onlyY('include_subfolders'),
});

/** For the fields that tell about the file of each row. */
export const fileFieldKeys: InjectionKeys = {
  FILE_SHORT_FILE_FIELDNAME: 'shortFileFieldName',
  FILE_EXTENSION_FIELDNAME: 'extensionFieldName',
  FILE_PATH_FIELDNAME: 'pathFieldName',
  FILE_SIZE_FIELDNAME: 'sizeFieldName',
  FILE_HIDDEN_FIELDNAME: 'hiddenFieldName',
  FILE_LAST_MODIFICATION_FIELDNAME: 'lastModificationTimeFieldName',
  FILE_URI_FIELDNAME: 'uriNameFieldName',
  FILE_ROOT_URI_FIELDNAME: 'rootUriNameFieldName',
};

/** For how fields are joined into a line of text. */
export const textLayoutKeys: InjectionKeys = {
  ENCODING: 'encoding',
  SEPARATOR: 'separator',
  ENCLOSURE: 'enclosure',
  FORCE_ENCLOSURE: 'enclosure_forced',
  HEADER: 'header',
  FOOTER: 'footer',
  DISABLE_ENCLOSURE_FIX: 'enclosure_fix_disabled',
  ADD_ENDING_LINE: 'endedLine',
  ...below('file', {
    SPLIT_EVERY: 'splitevery',
    RIGHT_PAD_FIELDS: 'pad',
    FAST_DATA_DUMP: 'fast_dump',
  }),
  ...below('fields/field', {
    OUTPUT_FIELDNAME: 'name',
    OUTPUT_TYPE: 'type',
    OUTPUT_FORMAT: 'format',
    OUTPUT_LENGTH: 'length',
    OUTPUT_PRECISION: 'precision',
    OUTPUT_CURRENCY: 'currency',
    OUTPUT_DECIMAL: 'decimal',
    OUTPUT_GROUP: 'group',
    OUTPUT_NULL: 'nullif',
    OUTPUT_TRIM: 'trim_type',
  }),
};
