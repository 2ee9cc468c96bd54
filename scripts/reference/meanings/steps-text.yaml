CsvInput:
  example: This reads two columns of a file with a header.
  xml: |
    <filename>${DATA}/orders.csv</filename>
    <separator>,</separator><enclosure>"</enclosure><header>Y</header>
    <fields>
      <field><name>id</name><type>Integer</type></field>
      <field><name>day</name><type>Date</type><format>yyyy-MM-dd</format></field>
    </fields>
  options:
    filename: The file to read, if no rows come in.
    include_filename: Adds a field with the name of the file, if the names come from rows.
    rownum_field: The name of a new field for the row number.
    header: The first line holds the names of the columns.
    lazy_conversion: Keeps each value as its text until a step needs it.
    add_filename_result: Adds each file to the result's files, for later job entries.
    newline_possible: With Y, a line that is short of fields goes on in the next, even without an enclosure.
    encoding: The encoding of the file; the run's own if empty.
    fields/field: The columns to read.

TextFileInput:
  example: This reads all CSV files of a folder.
  xml: |
    <file><name>${DATA}</name><filemask>.*\.csv</filemask><type>CSV</type></file>
    <separator>;</separator><header>Y</header>
    <fields>
      <field><name>id</name><type>Integer</type></field>
      <field><name>customer</name><type>String</type></field>
    </fields>
  options:
    accept_stepname: The step that gives the file names. They come from the input, whichever is named.
    passing_through_fields: Puts the fields of the row that named the file before each row's own.
    file/type: Whether values are separated, or stand at fixed positions.
    file/compression: How the files are packed; of a zip, the first file is read.
    encoding: The encoding of the files; the run's own if empty.
    format: The line ends; `dos` is read as `mixed`, which takes any.
    escapechar: The character that makes a separator or an enclosure after it plain text.
    length: The unit of fixed positions and lengths.
    header: The file starts with header lines.
    nr_headerlines: The number of header lines.
    footer: The file ends with lines that are no data.
    nr_footerlines: The number of footer lines.
    line_wrapped: Each record takes several lines.
    nr_wraps: The number of further lines that each record takes.
    layout_paged: The file has pages, each with the header and the footer.
    nr_lines_per_page: The number of records on a page.
    nr_lines_doc_header: The number of lines before the first page.
    noempty: Skips empty lines.
    filters/filter: The texts by which lines are dropped or kept.
    filters/filter/filter_string: The text to look for in each line.
    filters/filter/filter_position: Where the text must stand.
    filters/filter/filter_is_last_line: Stops reading the file at a line that this filter drops.
    filters/filter/filter_is_positive: Keeps only the lines that match, instead of dropping them.
    filter: Uses the one filter of the older form instead of the list.
    filter_string: The text that the older filter looks for.
    filter_position: Where that text must stand.
    filter_is_last_line: Stops reading the file at a line that the older filter drops.
    filter_is_positive: The older filter keeps only the lines that match.
    limit: The most lines to read; 0 for all.
    fields/field: The columns to read.
    fields/field/position: Where the value starts in a fixed-width line, from 0.
    date_format_lenient: Lets a date such as 32 January roll over, where the [guards](../guards.md) allow it.
    date_format_locale: The locale of the names of months and days, such as `de_DE`.
    rownumByFile: Starts the row numbers at 1 again for each file.
    error_ignored: Reads a bad value as null and passes over a missing file, instead of failing.
    error_line_skipped: When errors are ignored, drops a line that has a bad value.
    skip_bad_files: When errors are ignored, skips a file that fails before any of it is read.
    file_error_field: The field for a skipped file's name on the error hop.
    file_error_message_field: The field for the reason why it was skipped.
    error_count_field: The name of a new field for the number of ignored errors in the line.
    error_fields_field: The name of a new field for the names of the bad fields.
    error_text_field: The name of a new field for the messages of the errors.

TextFileOutput:
  example: This writes all fields to `orders.csv`, below a header.
  xml: |
    <separator>,</separator><enclosure>"</enclosure>
    <enclosure_fix_disabled>N</enclosure_fix_disabled>
    <header>Y</header>
    <file><name>${OUT}/orders</name><extention>csv</extention></file>
  options:
    header: Writes a first line with the names of the fields.
    footer: Writes a last line with the names of the fields.
    format: The line end; CR LF for `DOS`, and LF for `UNIX`.
    compression: How the file is packed.
    encoding: The encoding of the file; the run's own if empty.
    endedLine: A text that is written at the very end of the file.
    fileNameInField: Takes the name of the file from each row.
    fileNameField: The field that holds the name of the file.
    create_parent_folder: Creates the folder of the file.
    file/haspartno: Adds the id of the partition to the name.
    file/append: Adds to the end of a file that exists.
    file/do_not_open_new_file_init: Creates the file only when the first row arrives.
    file/splitevery: Starts a new, numbered file after this many lines; 0 for one file.
    fields/field: The fields to write, in order; all if none is listed.
