# Sentences for tags that many types repeat. A group applies wherever all of its tags stand together
# in a type, at any depth. A later group wins over an earlier one, and a type's own sentence over both.
# The other files hold, for each of the most used types, `example`, its `xml`, and `options` by tag path.

connection:
  connection: The name of the database connection.

table:
  schema: The schema of the table, if it is not the default one.
  table: The name of the table.

field size:
  name: The name of the field.
  type: The field's type, such as String, Integer, Number, BigNumber, Date or Boolean.
  length: The field's length in characters or digits; -1 for none.
  precision: The field's number of decimal places; -1 for none.

field format:
  format: The Java mask between the value and its text, such as `0.00` or `yyyy-MM-dd`.
  currency: The currency symbol in a number's text.
  decimal: The decimal symbol in a number's text.
  group: The symbol between groups of digits in a number's text.

symbols:
  decimal_symbol: The decimal symbol in a number's text.
  grouping_symbol: The symbol between groups of digits in a number's text.
  currency_symbol: The currency symbol in a number's text.

calculated field:
  field_name: The name of the new field.
  value_type: The type of the result.
  value_length: The length of the new field; -1 for none.
  value_precision: The new field's number of decimal places; -1 for none.

trimming:
  trim_type: The side of the text from which white space is removed.

repeating:
  repeat: An empty value repeats that of the row before.
  trim_type: The side of the text from which white space is removed.

null texts:
  nullif: A text that is read as null.
  ifnull: The text that is read in place of an empty one.

empty string:
  set_empty_string: Gives an empty String in place of the value.

edited string:
  in_stream_name: The field to work on.
  out_stream_name: The field for the result.

file list:
  file: The files and folders to read; the tags below repeat for each.
  file/name: A file, or the folder that the mask searches.
  file/filemask: Chooses files in the folder.
  file/exclude_filemask: A regular expression for the base names to leave out.
  file/file_required: It is an error if the file is missing.
  file/include_subfolders: The mask also searches the folders below.

file names from rows:
  accept_filenames: Takes the file names from incoming rows instead of the list.
  accept_field: The incoming field that holds the file names.

file name field:
  include: Adds a field with the name of the file.
  include_field: The name of the field for the file's name.

row number field:
  rownum: Adds a field with the number of the row, from 1.
  rownum_field: The name of the field for the row number.

file facts:
  shortFileFieldName: The name of a new field for the file's name without its folder.
  extensionFieldName: The name of a new field for the file's extension.
  pathFieldName: The name of a new field for the file's folder.
  hiddenFieldName: The name of a new field that tells whether the file is hidden.
  lastModificationTimeFieldName: The name of a new field for the time of the file's last change.
  uriNameFieldName: The name of a new field for the file's URI.
  rootUriNameFieldName: The name of a new field for the URI of the file system's root.

file size:
  sizeFieldName: The name of a new field for the file's size in bytes.

result files:
  add_to_result_filenames: Adds each file to the result's files, for later job entries.

error files:
  bad_line_files_destination_directory: The folder for files of warnings about doubtful values.
  bad_line_files_extension: The extension of the files of warnings.
  error_line_files_destination_directory: The folder for files that note a missing input file.
  error_line_files_extension: The extension of the files that note a missing input file.
  line_number_files_destination_directory: The folder for files with the numbers of bad lines, which `-replay` reads.
  line_number_files_extension: The extension of the files of line numbers.

delimited text:
  separator: The text between two values.
  enclosure: The quote around a value, which may then hold the separator.

written text:
  enclosure_forced: Encloses every String value, unless values are padded.
  enclosure_fix_disabled: Does not enclose a value just because it holds the separator or the enclosure.
  file/pad: Pads each value to its field's length.
  file/fast_dump: Writes the values as they are, without masks or padding.
  fields/field: The fields to write, in order.
  fields/field/nullif: The text that is written for null.

output file name:
  name: The name of the file, without its extension.
  extention: The extension that is added to the name.
  split: Adds the number of the step's copy to the name.
  add_date: Adds the date to the name.
  add_time: Adds the time to the name.

own stamp:
  SpecifyFormat: Stamps the name by `date_time_format`, instead of the usual date and time.
  date_time_format: The Java date mask of the stamp in the name.

look-up keys:
  key: The comparisons that find a table's rows; all must hold.
  key/name: The incoming field that the column is compared with.
  key/field: The column of the table.
  key/condition: The comparison, such as `=`, `<>`, `<`, `LIKE`, `BETWEEN` or `IS NULL`.

written columns:
  lookup/key/condition: The comparison, such as `=`, `<>`, `<`, `LIKE`, `BETWEEN` or `IS NULL`.
  lookup/value: The columns to write.
  lookup/value/name: The column of the table.
  lookup/value/rename: The incoming field that holds its value.
  commit: The number of rows between commits.

statement counts:
  insert_field: The name of a new field for the number of rows inserted.
  update_field: The name of a new field for the number of rows updated.
  delete_field: The name of a new field for the number of rows deleted.
  read_field: The name of a new field for the number of rows read.

condition:
  compare/condition: The test that rows must meet. It compares `leftvalue` by `function` with the field `rightvalue` or the constant `value`, or joins further `conditions`.

groups of rows:
  group/field: The fields whose equal values make a group.
  group/field/name: The name of the field.

aggregates:
  fields/field: The values to calculate for each group.
  fields/field/aggregate: The name of the new field.
  fields/field/subject: The field that the function reads.
  fields/field/type: The function.

log file:
  set_logfile: Also writes the log of the call to a file of its own.
  logfile: The name of the log file, without its extension.
  logext: The extension of the log file.
  add_date: Adds the date to the name of the log file.
  add_time: Adds the time to the name of the log file.
  loglevel: The log level of the call, if it has a log file of its own.
  set_append_logfile: Adds to the end of a log file that exists.

call:
  specification_method: Says whether the file's name, the name in a repository or the id there finds what is called.
  filename: The file to run.
  directory: Its directory in the repository.
  exec_per_row: Runs once for each result row of the entry before.
  arg_from_previous: Passes the fields of the result row as arguments.
  parameters/parameter: The parameters to set for the call.
  parameters/parameter/name: The name of the parameter.
  parameters/parameter/stream_name: The field of the result row that gives its value.
  parameters/parameter/value: Its value, where no field gives it.
  create_parent_folder: Creates the folder of the log file.
  slave_server_name: The slave server that is to run the call.
  run_configuration: The run configuration that says where the call runs.

number test:
  successnumbercondition: The comparison that the value must meet.
  comparevalue: The value to compare with, or a list with commas.
  minvalue: The lower bound of `between`.
  maxvalue: The upper bound of `between`.

mail form:
  include_date: Adds the date to the text.
  only_comment: Sends the comment without the report.
  use_HTML: Sends the text as HTML.
  use_Priority: Sends the priority, importance and sensitivity as headers.
  priority: The priority of the message.
  importance: The importance of the message, which is `high`, `normal` or `low`.
  sensitivity: The sensitivity of the message, such as `normal` or `private`.
  zip_files: Packs the attachments into one zip file.
  zip_name: The name of that zip file.
  embeddedimages/embeddedimage: The images that an HTML text shows.
  embeddedimages/embeddedimage/image_name: The file of the image.
  embeddedimages/embeddedimage/content_id: The id by which the HTML names it, after `cid:`.
