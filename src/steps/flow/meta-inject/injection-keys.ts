/**
 * For each step type, the tag that each injection key fills. `|` marks the repeated element:
 * `fields/field|name` is the name in each field, and `file/|name` is a tag that repeats without an
 * element around each item. Keys before and since Kettle 6.1 stand side by side.
 */
export type KeyTable = Readonly<Record<string, string>>;

/** Keys for the tags of one list. */
function each(list: string, tags: KeyTable, prefix = ''): KeyTable {
  return Object.fromEntries(
    Object.entries(tags).map(([key, tag]) => [prefix + key, `${list}|${tag}`]),
  );
}

const fields = (tags: KeyTable, prefix = ''): KeyTable => each('fields/field', tags, prefix);

const SIZE = { LENGTH: 'length', PRECISION: 'precision' };
const FORMAT = {
  ...SIZE,
  TYPE: 'type',
  FORMAT: 'format',
  CURRENCY: 'currency',
  DECIMAL: 'decimal',
  GROUP: 'group',
};
const READ = { ...FORMAT, NAME: 'name', TRIM_TYPE: 'trim_type', REPEAT: 'repeat' };
const WRITTEN = { ...FORMAT, FIELDNAME: 'name', NULL: 'nullif', TRIM: 'trim_type' };
const IN_OUT = { FIELD_IN_STREAM: 'in_stream_name', FIELD_OUT_STREAM: 'out_stream_name' };
const REPLACED = { FIELD_NAME: 'name', REPLACE_VALUE: 'value', REPLACE_MASK: 'mask' };

const FILE_FLAGS = { FILE_REQUIRED: 'file_required', INCLUDE_SUBFOLDERS: 'include_subfolders' };
const FILES = each('file/', {
  FILENAME: 'name',
  FILEMASK: 'filemask',
  EXCLUDE_FILEMASK: 'exclude_filemask',
  ...FILE_FLAGS,
});
const FILE_FIELDS = {
  FILE_SHORT_FILE_FIELDNAME: 'shortFileFieldName', FILE_EXTENSION_FIELDNAME: 'extensionFieldName',
  FILE_PATH_FIELDNAME: 'pathFieldName', FILE_SIZE_FIELDNAME: 'sizeFieldName', FILE_HIDDEN_FIELDNAME: 'hiddenFieldName',
  FILE_LAST_MODIFICATION_FIELDNAME: 'lastModificationTimeFieldName', FILE_URI_FIELDNAME: 'uriNameFieldName',
  FILE_ROOT_URI_FIELDNAME: 'rootUriNameFieldName',
}; // prettier-ignore
const OUTPUT_FILE = {
  FILENAME: 'file/name', EXTENSION: 'file/extention', INC_STEPNR_IN_FILENAME: 'file/split', INC_DATE_IN_FILENAME: 'file/add_date',
  INC_TIME_IN_FILENAME: 'file/add_time', DATE_FORMAT: 'file/date_time_format', SPLIT_EVERY: 'file/splitevery', ENCODING: 'encoding',
}; // prettier-ignore
const TEXT_OUTPUT = {
  ...OUTPUT_FILE, SEPARATOR: 'separator', ENCLOSURE: 'enclosure', FORCE_ENCLOSURE: 'enclosure_forced', HEADER: 'header', FOOTER: 'footer',
  DISABLE_ENCLOSURE_FIX: 'enclosure_fix_disabled', RIGHT_PAD_FIELDS: 'file/pad', FAST_DATA_DUMP: 'file/fast_dump', ADD_ENDING_LINE: 'endedLine',
}; // prettier-ignore
const CHANGED_TABLE = {
  CONNECTIONNAME: 'connection', SCHEMA_NAME: 'lookup/schema', TABLE_NAME: 'lookup/table', COMMIT_SIZE: 'commit',
  ...each('lookup/key', { KEY_STREAM: 'name', KEY_LOOKUP: 'field', KEY_CONDITION: 'condition', KEY_STREAM2: 'name2' }),
  ...each('lookup/value', { UPDATE_LOOKUP: 'name', UPDATE_STREAM: 'rename' }),
}; // prettier-ignore

// prettier-ignore
export const INJECTION_KEYS: Readonly<Partial<Record<string, KeyTable>>> = {
  AnalyticQuery: {
    GROUP_FIELDS: 'group/field|name',
    ...fields({ AGGREGATE_FIELD: 'aggregate', SUBJECT_FIELD: 'subject', AGGREGATE_TYPE: 'type', VALUE_FIELD: 'valuefield' }, 'OUTPUT.'),
  },
  Append: { HEAD_STEP: 'head_name', TAIL_STEP: 'tail_name' },
  ConcatFields: {
    ...TEXT_OUTPUT, ...fields(WRITTEN, 'CONCAT_'), ...fields(WRITTEN, 'OUTPUT_'), TARGET_FIELDNAME: 'ConcatFields/targetFieldName',
    TARGET_LENGTH: 'ConcatFields/targetFieldLength', REMOVE_FIELDS: 'ConcatFields/removeSelectedFields',
  },
  CsvInput: {
    FILENAME: 'filename', FILENAME_FIELD: 'filename_field', INCLUDE_FILENAME: 'include_filename', ROW_NUM_FIELD: 'rownum_field',
    HEADER_PRESENT: 'header', DELIMITER: 'separator', ENCLOSURE: 'enclosure', BUFFERSIZE: 'buffer_size', ENCODING: 'encoding',
    LAZY_CONVERSION: 'lazy_conversion', PARALLEL: 'parallel', NEWLINE_POSSIBLE: 'newline_possible', FORMAT: 'format',
    ADD_FILENAME_RESULT: 'add_filename_result', ...fields({ ...FORMAT, NAME: 'name', TRIM_TYPE: 'trim_type' }, 'FIELD_'),
  },
  Delete: {
    CONNECTIONNAME: 'connection', TARGET_SCHEMA: 'lookup/schema', TARGET_TABLE: 'lookup/table', COMMIT_SIZE: 'commit',
    ...each('lookup/key', { STREAM_FIELDNAME_1: 'name', TABLE_NAME_FIELD: 'field', COMPARATOR: 'condition', STREAM_FIELDNAME_2: 'name2' }),
  },
  Denormaliser: fields({
    NAME: 'field_name', KEY_VALUE: 'key_value', TARGET_NAME: 'target_name', TARGET_TYPE: 'target_type', TARGET_FORMAT: 'target_format',
    TARGET_LENGTH: 'target_length', TARGET_PRECISION: 'target_precision', TARGET_CURRENCY: 'target_currency_symbol',
    TARGET_DECIMAL: 'target_decimal_symbol', TARGET_GROUP: 'target_grouping_symbol', TARGET_AGGREGATION: 'target_aggregation_type',
  }),
  ExcelInput: {
    ...FILES, ...fields(READ), SPREADSHEET_TYPE: 'spreadsheet_type',
    ...each('sheets/sheet', { SHEET_NAME: 'name', SHEET_START_ROW: 'startrow', SHEET_START_COL: 'startcol' }),
  },
  ExcelOutput: {
    ...OUTPUT_FILE, ...fields({ NAME: 'name', TYPE: 'type', FORMAT: 'format' }), HEADER_ENABLED: 'header', FOOTER_ENABLED: 'footer',
    STEP_NR_IN_FILENAME: 'file/split', DATE_IN_FILENAME: 'file/add_date', TIME_IN_FILENAME: 'file/add_time', APPEND: 'append',
    FILENAME_TO_RESULT: 'add_to_result_filenames', SHEET_NAME: 'file/sheetname', PROTECT: 'file/protect_sheet', PASSWORD: 'file/password',
    TEMPLATE: 'template/enabled', TEMPLATE_FILENAME: 'template/filename', TEMPLATE_APPEND: 'template/append',
    DONT_OPEN_NEW_FILE: 'file/do_not_open_newfile_init', CREATE_PARENT_FOLDER: 'file/create_parent_folder',
    DATE_FORMAT_SPECIFIED: 'file/SpecifyFormat', AUTOSIZE_COLUMNS: 'file/autosizecolums', NULL_AS_BLANK: 'file/nullisblank',
  },
  ExecSQL: {
    CONNECTIONNAME: 'connection', SQL: 'sql', EXECUTE_FOR_EACH_ROW: 'execute_each_row', PARAMETER_NAME: 'arguments/argument|name',
    UPDATE_STATS_FIELD: 'update_field', INSERT_STATS_FIELD: 'insert_field', DELETE_STATS_FIELD: 'delete_field', READ_STATS_FIELD: 'read_field',
    EXECUTE_AS_SINGLE_STATEMENT: 'single_statement', REPLACE_VARIABLES: 'replace_variables', QUOTE_STRINGS: 'quoteString',
    BIND_PARAMETERS: 'set_params',
  },
  FieldSplitter: {
    FIELD_TO_SPLIT: 'splitfield', DELIMITER: 'delimiter', ENCLOSURE: 'enclosure',
    ...fields({ ...FORMAT, NAME: 'name', ID: 'id', REMOVE_ID: 'idrem', DATA_TYPE: 'type', GROUPING: 'group' }),
    ...fields({ NULL_IF: 'nullif', DEFAULT: 'ifnull', TRIM_TYPE: 'trimtype' }),
  },
  FilterRows: { SEND_TRUE_STEP: 'send_true_to', SEND_FALSE_STEP: 'send_false_to', CONDITION: 'compare/condition' },
  GetVariable: fields({
    ...FORMAT, FIELDNAME: 'name', VARIABLE: 'variable', FIELDTYPE: 'type', FIELDFORMAT: 'format', FIELDLENGTH: 'length',
    FIELDPRECISION: 'precision', TRIMTYPE: 'trim_type',
  }),
  getXMLData: {
    ...each('file/', { FILE_PATH: 'name', FILE_INCLUDE_MASK: 'filemask', FILE_EXCLUDE_MASK: 'exclude_filemask' }),
    ...each('file/', { FILE_REQUIRED: 'file_required', FILE_INCLUDE_SUBFOLDERS: 'include_subfolders' }),
    ...fields({ ...READ, XPATH: 'xpath', ELEMENT_TYPE: 'element_type', RESULT_TYPE: 'result_type', GROUPING: 'group' }, 'INPUTFIELD_'),
    ...FILE_FIELDS, INCLUDE_ROWNUMBER: 'rownum', ROWNUMBER_FIELD: 'rownum_field', ROWLIMIT: 'limit', LOOP_XPATH: 'loopxpath',
    ENCODING: 'encoding', XML_FIELD: 'XmlField', IN_FIELD: 'IsInFields', IN_FILE: 'IsAFile', ADD_RESULT_FILE: 'addresultfile',
    NAMESPACE_AWARE: 'namespaceaware', VALIDATE: 'validating', USE_TOKENS: 'usetoken', IGNORE_EMPTY_FILES: 'IsIgnoreEmptyFile',
    IGNORE_MISSING_FILES: 'doNotFailIfNoFile', IGNORE_COMMENTS: 'ignorecomments', READ_URL: 'readurl', PRUNE_PATH: 'prunePath',
    SHORT_FILE_FIELDNAME: 'shortFileFieldName', FILE_MODIFICATION_FIELDNAME: 'lastModificationTimeFieldName',
    FILE_URI_NAME_FIELDNAME: 'uriNameFieldName',
  },
  GroupBy: {
    GROUP_FIELDNAME: 'group/field|name', ...fields({ FIELDNAME: 'aggregate', SUBJECT: 'subject', TYPE: 'type', VALUE: 'valuefield' }, 'AGG_'),
    PASS_ALL_ROWS: 'all_rows', TEMP_DIRECTORY: 'directory', TEMP_FILE_PREFIX: 'prefix', GROUP_LINE_NUMBER_ENABLED: 'add_linenr',
    GROUP_LINE_NUMBER_FIELDNAME: 'linenr_fieldname', ALLWAYS_PASS_A_ROW: 'give_back_row',
  },
  IfNull: {
    ...fields({ ...REPLACED, SET_EMPTY_STRING: 'set_empty_string' }),
    ...each('valuetypes/valuetype', { TYPE_NAME: 'name', TYPE_REPLACE_VALUE: 'value', TYPE_REPLACE_MASK: 'mask' }),
    SET_TYPE_EMPTY_STRING: 'valuetypes/valuetype|set_type_empty_string', SELECT_FIELDS: 'selectFields', SELECT_VALUES_TYPE: 'selectValuesType',
    REPLACE_ALL_BY_VALUE: 'replaceAllByValue', REPLACE_ALL_MASK: 'replaceAllMask', SET_EMPTY_STRING_ALL: 'setEmptyStringAll',
  },
  InsertUpdate: { ...CHANGED_TABLE, UPDATE_FLAG: 'lookup/value|update', DO_NOT: 'update_bypassed' },
  JoinRows: { TEMP_DIR: 'directory', TEMP_FILE_PREFIX: 'prefix', MAX_CACHE_SIZE: 'cache_size', MAIN_STEP: 'main', CONDITION: 'compare/condition' },
  JsonInput: {
    ...FILES, ...FILE_FIELDS, ...fields({ ...READ, PATH: 'path' }, 'FIELD_'), FILE_NAME_OUTPUT: 'include', FILE_NAME_FIELDNAME: 'include_field',
    ROW_NUMBER_OUTPUT: 'rownum', ROW_NUMBER_FIELDNAME: 'rownum_field', ROW_LIMIT: 'limit', SOURCE_FIELD_NAME: 'valueField',
    SOURCE_IN_FIELD: 'IsInFields', SOURCE_FIELD_IS_FILENAME: 'IsAFile', ADD_RESULT_FILE: 'addresultfile', READ_SOURCE_AS_URL: 'readurl',
    IGNORE_EMPTY_FILE: 'IsIgnoreEmptyFile', DO_NOT_FAIL_IF_NO_FILE: 'doNotFailIfNoFile', IGNORE_MISSING_PATH: 'ignoreMissingPath',
    REMOVE_SOURCE_FIELDS: 'removeSourceField',
  },
  MemoryGroupBy: {
    GROUPFIELD: 'group/field|name', ALWAYSGIVINGBACKONEROW: 'give_back_row',
    ...fields({ AGGREGATEFIELD: 'aggregate', SUBJECTFIELD: 'subject', AGGREGATETYPE: 'type', VALUEFIELD: 'valuefield' }),
  },
  MergeJoin: { JOIN_TYPE: 'join_type', KEY_FIELD1: 'keys_1/|key', KEY_FIELD2: 'keys_2/|key' },
  MergeRows: { FLAG_FIELD: 'flag_field', KEY_FIELDS: 'keys/|key', VALUE_FIELDS: 'values/|value' },
  Normaliser: fields({ NAME: 'name', VALUE: 'value', NORMALISED: 'norm' }),
  NullIf: fields({ FIELDNAME: 'name', FIELDVALUE: 'value' }),
  ReplaceString: fields({
    ...IN_OUT, USE_REGEX: 'use_regex', REPLACE_STRING: 'replace_string', REPLACE_BY: 'replace_by_string', EMPTY_STRING: 'set_empty_string',
    REPLACE_WITH_FIELD: 'replace_field_by_string', REPLACE_WHOLE_WORD: 'whole_word', CASE_SENSITIVE: 'case_sensitive', IS_UNICODE: 'is_unicode',
  }),
  ScriptValueMod: {
    ...fields({ ...SIZE, NAME: 'name', RENAME_TO: 'rename', TYPE: 'type', REPLACE: 'replace' }, 'FIELD_'),
    ...each('jsScripts/jsScript', { SCRIPT_NAME: 'jsScript_name', SCRIPT: 'jsScript_script' }),
    COMPATIBILITY_MODE: 'compatible', OPTIMIZATION_LEVEL: 'optimizationLevel',
  },
  SelectValues: {
    ...fields({ ...SIZE, NAME: 'name', RENAME: 'rename' }, 'FIELD_'), SELECT_UNSPECIFIED: 'fields/select_unspecified',
    REMOVE_NAME: 'fields/remove|name',
    ...each('fields/meta', {
      ...SIZE, NAME: 'name', RENAME: 'rename', TYPE: 'type', STORAGE_TYPE: 'storage_type', CONVERSION_MASK: 'conversion_mask',
      DATE_FORMAT_LENIENT: 'date_format_lenient', DATE_FORMAT_LOCALE: 'date_format_locale', DATE_FORMAT_TIMEZONE: 'date_format_timezone',
      LENIENT_STRING_TO_NUMBER: 'lenient_string_to_number', ENCODING: 'encoding', DECIMAL: 'decimal_symbol', GROUPING: 'grouping_symbol',
      CURRENCY: 'currency_symbol',
    }, 'META_'),
  },
  SetValueConstant: { USE_VARIABLE: 'usevar', ...fields({ ...REPLACED, EMPTY_STRING: 'set_empty_string' }) },
  SetValueField: fields({ FIELD_NAME: 'name', REPLACE_BY_FIELD_VALUE: 'replaceby' }),
  SortedMerge: fields({ FIELD_NAME: 'name', ASCENDING: 'ascending' }),
  SortRows: {
    // In Kettle too, IGNORE_CASE does the opposite of its name.
    ...fields({ NAME: 'name', SORT_ASCENDING: 'ascending', IGNORE_CASE: 'case_sensitive', PRESORTED: 'presorted' }),
    ...fields({ COLLATOR_ENABLED: 'collator_enabled', COLLATOR_STRENGTH: 'collator_strength' }),
    SORT_DIRECTORY: 'directory', SORT_FILE_PREFIX: 'prefix', SORT_SIZE_ROWS: 'sort_size', FREE_MEMORY_TRESHOLD: 'free_memory',
    ONLY_PASS_UNIQUE_ROWS: 'unique_rows', COMPRESS_TEMP_FILES: 'compress',
  },
  StreamLookup: {
    ...each('lookup/key', { KEY_STREAM: 'name', KEY_LOOKUP: 'field' }),
    ...each('lookup/value', { VALUE: 'name', VALUE_NAME: 'rename', VALUE_DEFAULT: 'default', DEFAULT_TYPE: 'type' }, 'RETRIEVE_'),
    PRESERVE_MEMORY: 'preserve_memory', SORTED_LIST: 'sorted_list', INTEGER_PAIR: 'integer_pair',
  },
  StringCut: fields({ ...IN_OUT, CUT_FROM: 'cut_from', CUT_TO: 'cut_to' }),
  SwitchCase: {
    FIELD_NAME: 'fieldname', VALUE_TYPE: 'case_value_type', VALUE_FORMAT: 'case_value_format', VALUE_DECIMAL: 'case_value_decimal',
    VALUE_GROUP: 'case_value_group', DEFAULT_TARGET_STEP_NAME: 'default_target_step', CONTAINS: 'use_contains',
    ...each('cases/case', { CASE_VALUE: 'value', CASE_TARGET_STEP_NAME: 'target_step' }, 'SWITCH_CASE_TARGET.'),
  },
  SystemInfo: fields({ FIELD_NAME: 'name', FIELD_TYPE: 'type' }),
  TableInput: {
    CONNECTIONNAME: 'connection', SQL: 'sql', LIMIT: 'limit', EXECUTE_FOR_EACH_ROW: 'execute_each_row', REPLACE_VARIABLES: 'variables_active',
    LAZY_CONVERSION: 'lazy_conversion_active', CACHED_ROW_META: 'cached_row_meta_active',
  },
  TableOutput: {
    CONNECTIONNAME: 'connection', TARGET_SCHEMA: 'schema', TARGET_TABLE: 'table', COMMIT_SIZE: 'commit', TRUNCATE_TABLE: 'truncate',
    SPECIFY_DATABASE_FIELDS: 'specify_fields', IGNORE_INSERT_ERRORS: 'ignore_errors', USE_BATCH_UPDATE: 'use_batch',
    PARTITION_OVER_TABLES: 'partitioning_enabled', PARTITIONING_FIELD: 'partitioning_field', TABLE_NAME_DEFINED_IN_FIELD: 'tablename_in_field',
    TABLE_NAME_FIELD: 'tablename_field', STORE_TABLE_NAME: 'tablename_in_table', RETURN_AUTO_GENERATED_KEY: 'return_keys',
    AUTO_GENERATED_KEY_FIELD: 'return_field', ...fields({ DATABASE_FIELDNAME: 'column_name', STREAM_FIELDNAME: 'stream_name' }),
    ...fields({ DATABASE_FIELD_NAME: 'column_name', DATABASE_STREAM_NAME: 'stream_name' }),
  },
  TextFileInput: {
    ...FILES, ...FILE_FIELDS, ...fields({ ...READ, POSITION: 'position', NULL_STRING: 'nullif', IF_NULL: 'ifnull' }, 'FIELD_'),
    ...each('filters/filter', { POSITION: 'filter_position', STRING: 'filter_string' }, 'FILTER_'),
    ...each('filters/filter', { LAST_LINE: 'filter_is_last_line', POSITIVE: 'filter_is_positive' }, 'FILTER_'),
    FILE_TYPE: 'file/type', COMPRESSION_TYPE: 'file/compression', SEPARATOR: 'separator', ENCLOSURE: 'enclosure', ESCAPE_CHAR: 'escapechar',
    BREAK_IN_ENCLOSURE: 'enclosure_breaks', HEADER_PRESENT: 'header', NR_HEADER_LINES: 'nr_headerlines', HAS_FOOTER: 'footer',
    NR_FOOTER_LINES: 'nr_footerlines', HAS_WRAPPED_LINES: 'line_wrapped', NR_WRAPS: 'nr_wraps', HAS_PAGED_LAYOUT: 'layout_paged',
    NR_LINES_PER_PAGE: 'nr_lines_per_page', NR_DOC_HEADER_LINES: 'nr_lines_doc_header', NO_EMPTY_LINES: 'noempty', INCLUDE_FILENAME: 'include',
    FILENAME_FIELD: 'include_field', INCLUDE_ROW_NUMBER: 'rownum', ROW_NUMBER_FIELD: 'rownum_field', ROW_NUMBER_BY_FILE: 'rownumByFile',
    FILE_FORMAT: 'format', ENCODING: 'encoding', ROW_LIMIT: 'limit', LENGTH: 'length', DATE_FORMAT_LENIENT: 'date_format_lenient',
    DATE_FORMAT_LOCALE: 'date_format_locale', ACCEPT_FILE_NAMES: 'accept_filenames', ACCEPT_FILE_STEP: 'accept_stepname',
    ACCEPT_FILE_FIELD: 'accept_field', PASS_THROUGH_FIELDS: 'passing_through_fields', ADD_FILES_TO_RESULT: 'add_to_result_filenames',
    IGNORE_ERRORS: 'error_ignored', SKIP_BAD_FILES: 'skip_bad_files', FILE_ERROR_FIELD: 'file_error_field',
    FILE_ERROR_MESSAGE_FIELD: 'file_error_message_field', ERROR_COUNT_FIELD: 'error_count_field', ERROR_FIELDS_FIELD: 'error_fields_field',
    ERROR_TEXT_FIELD: 'error_text_field', ERROR_LINES_SKIPPED: 'error_line_skipped',
    WARNING_FILES_TARGET_DIR: 'bad_line_files_destination_directory', WARNING_FILES_EXTENTION: 'bad_line_files_extension',
    ERROR_FILES_TARGET_DIR: 'error_line_files_destination_directory', ERROR_FILES_EXTENTION: 'error_line_files_extension',
    LINE_NR_FILES_TARGET_DIR: 'line_number_files_destination_directory', LINE_NR_FILES_EXTENTION: 'line_number_files_extension',
  },
  TextFileOutput: {
    ...TEXT_OUTPUT, ...fields(WRITTEN, 'OUTPUT_'), CREATE_PARENT_FOLDER: 'create_parent_folder', FILENAME_IN_FIELD: 'fileNameInField',
    FILENAME_FIELD: 'fileNameField', INC_PARTNR_IN_FILENAME: 'file/haspartno', SPECIFY_DATE_FORMAT: 'file/SpecifyFormat', APPEND: 'file/append',
    ADD_TO_RESULT: 'file/add_to_result_filenames', FORMAT: 'format', COMPRESSION: 'compression', PASS_TO_SERVLET: 'file/servlet_output',
    DO_NOT_CREATE_FILE_AT_STARTUP: 'file/do_not_open_new_file_init', RUN_AS_COMMAND: 'file/is_command',
  },
  TypeExitExcelWriterStep: {
    ...fields({ NAME: 'name', TYPE: 'type', FORMAT: 'format', TITLE: 'title', STYLE_FROM_CELL: 'styleCell', CONTAINS_FORMULA: 'formula' }),
    ...fields({ HEADERFOOTER_STYLE_FROM_CELL: 'titleStyleCell', HYPERLINK: 'hyperlinkField' }),
    ...fields({ CELL_COMMENT: 'commentField', CELL_COMMENT_AUTHOR: 'commentAuthorField' }),
    FILENAME: 'file/name', EXTENSION: 'file/extention', STREAM_XSLX_DATA: 'file/stream_data', SPLIT_EVERY_DATA_ROWS: 'file/splitevery',
    INCLUDE_STEPNR_IN_FILENAME: 'file/split', INCLUDE_DATE_IN_FILENAME: 'file/add_date', INCLUDE_TIME_IN_FILENAME: 'file/add_time',
    SPECIFY_DATE_TIME_FORMAT: 'file/SpecifyFormat', DATE_TIME_FORMAT: 'file/date_time_format', IF_OUTPUT_FILE_EXISTS: 'file/if_file_exists',
    WAIT_FOR_FIRST_ROW: 'file/do_not_open_newfile_init', ADD_FILENAMES_TO_RESULT: 'add_to_result_filenames', SHEET_NAME: 'file/sheetname',
    MAKE_SHEET_ACTIVE: 'makeSheetActive', IF_SHEET_EXISTS_IN_OUTPUT: 'file/if_sheet_exists', PROTECT_SHEET: 'file/protect_sheet',
    PROTECTED_BY_USER: 'file/protected_by', PASSWORD: 'file/password', USE_TEMPLATE_FOR_NEW_FILES: 'template/enabled',
    TEMPLATE_FILE: 'template/filename', USE_TEMPLATE_FOR_NEW_SHEETS: 'template/sheet_enabled', TEMPLATE_SHEET: 'template/sheetname',
    HIDE_TEMPLATE_SHEET: 'template/hidden', START_WRITING_AT_CELL: 'startingCell', WHEN_WRITING_ROWS: 'rowWritingMethod', WRITE_HEADER: 'header',
    WRITE_FOOTER: 'footer', AUTO_SIZE_COLUMNS: 'file/autosizecolums', FORCE_FORMULA_RECALC: 'forceFormulaRecalculation',
    LEAVE_STYLES_UNCHANGED: 'leaveExistingStylesUnchanged', START_WRITING_AT_SHEET_END: 'appendLines', OFFSET_BY_ROWS: 'appendOffset',
    BEGIN_BY_WRITING_EMPTY_LINES: 'appendEmpty', OMIT_HEADER: 'appendOmitHeader',
  },
  Update: {
    ...CHANGED_TABLE, IGNORE_LOOKUP_FAILURE: 'error_ignored', FLAG_FIELD: 'ignore_flag_field', SKIP_LOOKUP: 'skip_lookup', BATCH_UPDATE: 'use_batch',
  },
  ValueMapper: {
    FIELDNAME: 'field_to_use', TARGET_FIELDNAME: 'target_field', NON_MATCH_DEFAULT: 'non_match_default',
    ...fields({ SOURCE: 'source_value', TARGET: 'target_value' }),
  },
  XMLOutput: {
    ...OUTPUT_FILE, ...fields({ ...FORMAT, FIELDNAME: 'name', NULL: 'nullif', ELEMENTNAME: 'element', CONTENT_TYPE: 'content_type' }, 'OUTPUT_'),
    ZIPPED: 'file/zipped', NAMESPACE: 'name_space', MAIN_ELEMENT: 'xml_main_element', REPEAT_ELEMENT: 'xml_repeat_element',
    ADD_TO_RESULT: 'file/add_to_result_filenames', DO_NOT_CREATE_FILE_AT_STARTUP: 'file/do_not_open_newfile_init',
    OMIT_NULL_VALUES: 'file/omit_null_values', SPEFICY_FORMAT: 'file/SpecifyFormat', PASS_TO_SERVLET: 'file/servlet_output',
  },
};

/**
 * The types whose injected lists take the place of the template's, as all did before Kettle 6.1.
 * The others fill them in.
 */
export const REPLACES_LISTS: ReadonlySet<string> = new Set([
  'ConcatFields',
  'CsvInput',
  'Denormaliser',
  'getXMLData',
  'GroupBy',
]);
