import { below, anyYes, byLabel, type Injection } from '../../../core/model/injection';
import { textLayoutKeys } from '../../shared/injection-keys';

export const injection: Injection = {
  keys: {
    ...textLayoutKeys,
    CREATE_PARENT_FOLDER: 'create_parent_folder',
    FILENAME_IN_FIELD: 'fileNameInField',
    FILENAME_FIELD: 'fileNameField',
    FORMAT: 'format',
    COMPRESSION: 'compression',
    NEW_LINE: byLabel('format', { '\r\n': 'DOS', '\n': 'UNIX', '\r': 'CR' }),
    ...below('file', {
      FILENAME: 'name',
      EXTENSION: 'extention',
      INC_STEPNR_IN_FILENAME: 'split',
      INC_DATE_IN_FILENAME: 'add_date',
      INC_TIME_IN_FILENAME: 'add_time',
      DATE_FORMAT: 'date_time_format',
      INC_PARTNR_IN_FILENAME: 'haspartno',
      SPECIFY_DATE_FORMAT: 'SpecifyFormat',
      APPEND: 'append',
      ADD_TO_RESULT: 'add_to_result_filenames',
      PASS_TO_SERVLET: anyYes('servlet_output'),
      DO_NOT_CREATE_FILE_AT_STARTUP: 'do_not_open_new_file_init',
      RUN_AS_COMMAND: anyYes('is_command'),
    }),
  },
};
