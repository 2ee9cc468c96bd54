SelectValues:
  example: This keeps two fields and renames one of them.
  xml: |
    <fields>
      <field><name>id</name></field>
      <field><name>cust_nm</name><rename>customer</rename></field>
    </fields>
  options:
    fields/field: The fields to keep, in their new order.
    fields/field/name: The incoming field.
    fields/field/rename: Its new name, if any.
    fields/field/length: Its new length; -2 keeps the present one.
    fields/field/precision: Its new number of decimal places; -2 keeps the present one.
    fields/remove: The fields to remove.
    fields/remove/name: The name of the field.
    fields/meta: The fields whose type or format changes.
    fields/meta/rename: Its new name, if any.
    fields/meta/type: The type that its values are converted to.
    fields/meta/length: Its new length; -2 keeps the present one.
    fields/meta/precision: Its new number of decimal places; -2 keeps the present one.
    fields/meta/conversion_mask: The Java mask for this conversion and for later ones to text.
    fields/meta/date_format_lenient: Lets a date such as 32 January roll over.
    fields/meta/date_format_locale: The locale of the names of months and days, such as `de_DE`.
    fields/meta/date_format_timezone: The time zone in which a date's text is read and written.
    fields/meta/lenient_string_to_number: Reads the number at the start of a text, and ignores what follows.
    fields/meta/encoding: The encoding for conversion between String and Binary.

FilterRows:
  example: This sends rows with a country to one step, and the rest to another.
  xml: |
    <send_true_to>Load</send_true_to>
    <send_false_to>Rejects</send_false_to>
    <compare>
      <condition><leftvalue>country</leftvalue><function>IS NOT NULL</function></condition>
    </compare>
  options:
    send_true_to: The step that gets the rows that meet the condition.
    send_false_to: The step that gets the other rows.

Dummy:
  example: This joins the rows of several hops into one stream, or ends a stream.

Calculator:
  example: This multiplies two fields into a new one.
  xml: |
    <calculation>
      <field_name>total</field_name><calc_type>MULTIPLY</calc_type>
      <field_a>price</field_a><field_b>quantity</field_b><value_type>Number</value_type>
    </calculation>
  options:
    failIfNoFile: A function that reads a file fails if it is missing.
    calculation: The calculations, in order.
    calculation/calc_type: The function.
    calculation/field_a: The field that is operand A; for `CONSTANT`, the value itself.
    calculation/field_b: The field that is operand B.
    calculation/field_c: The field that is operand C.
    calculation/conversion_mask: The Java mask of the new field.

Constant:
  example: This adds the field `source` with the text `shop` to every row.
  xml: |
    <fields>
      <field><name>source</name><type>String</type><nullif>shop</nullif></field>
    </fields>
  options:
    fields/field: The fields to add.
    fields/field/nullif: The value, as a text that the mask reads.

Sequence:
  example: This numbers the rows from 1 in the field `id`.
  xml: |
    <valuename>id</valuename>
    <use_counter>Y</use_counter>
    <start_at>1</start_at><increment_by>1</increment_by><max_value>999999999</max_value>
  options:
    valuename: The name of the new Integer field.
    use_database: Takes the values from a sequence in a database.
    schema: The schema of the sequence.
    seqname: The name of the sequence.
    use_counter: Takes the values from a counter that starts anew in each run.
    start_at: The first value of the counter.
    increment_by: What is added for each row; it may be negative.
    max_value: The counter's limit.

RowGenerator:
  example: This gives ten rows with one field.
  xml: |
    <limit>10</limit>
    <fields>
      <field><name>greeting</name><type>String</type><nullif>hello</nullif></field>
    </fields>
  options:
    fields/field: The fields of each row.
    fields/field/nullif: The value, as a text that the mask reads.
    limit: The number of rows.
    never_ending: Gives rows until the run is stopped, whatever the limit.
    interval_in_ms: The milliseconds between endless rows.
    row_time_field: The name of a field for the time of each endless row.
    last_time_field: The name of a field for the time of the endless row before.

GetVariable:
  example: This reads the variable `DAY` into a Date field.
  xml: |
    <fields>
      <field><name>day</name><variable>${DAY}</variable><type>Date</type><format>yyyy-MM-dd</format></field>
    </fields>
  options:
    fields/field: The fields to add.
    fields/field/variable: A text with variables, such as `${DAY}`, that gives the value.

ReplaceString:
  example: This removes all but the digits from a telephone number.
  xml: |
    <fields>
      <field>
        <in_stream_name>phone</in_stream_name><use_regex>yes</use_regex>
        <replace_string>[^0-9]</replace_string><set_empty_string>Y</set_empty_string>
      </field>
    </fields>
  options:
    fields/field: The replacements, in order.
    fields/field/use_regex: With `yes`, the search text is a Java regular expression.
    fields/field/replace_string: The text to search for.
    fields/field/replace_by_string: The text that takes the place of each match.
    fields/field/set_empty_string: Replaces each match by nothing.
    fields/field/replace_field_by_string: A field whose value takes the place of each match.
    fields/field/whole_word: With `yes`, only whole words match.
    fields/field/case_sensitive: With `yes`, the letter case must match.
    fields/field/is_unicode: With `yes`, letter case and classes such as `\w` cover all of Unicode.

SystemInfo:
  example: This adds the time at which the run started.
  xml: |
    <fields>
      <field><name>loaded_at</name><type>system date (fixed)</type></field>
    </fields>
  options:
    fields/field: The fields to add.
    fields/field/name: The name of the new field.
    fields/field/type: The code of what it holds, such as `system date (variable)` or `start date range`.

SetVariable:
  example: This sets `LAST_ID` from a field, for the whole job.
  xml: |
    <fields>
      <field>
        <field_name>max_id</field_name><variable_name>LAST_ID</variable_name>
        <variable_type>ROOT_JOB</variable_type>
      </field>
    </fields>
  options:
    fields/field: The variables to set.
    fields/field/field_name: The field that gives the value.
    fields/field/variable_name: The name of the variable.
    fields/field/variable_type: How far it is seen, which is everywhere, or up to the parent, grandparent or root job.
    fields/field/default_value: A value instead of the field's.
    use_formatting: Writes numbers and dates by their fields' masks.

IfNull:
  example: This puts 0 instead of a missing discount.
  xml: |
    <selectFields>Y</selectFields>
    <fields>
      <field><name>discount</name><value>0</value></field>
    </fields>
  options:
    replaceAllByValue: The value for nulls in all fields, if neither fields nor types are chosen.
    replaceAllMask: The Java mask that reads that value.
    setEmptyStringAll: Puts an empty String in place of that value.
    selectFields: Works on the listed fields only.
    selectValuesType: Works on all fields of the listed types, unless fields are chosen.
    fields/field: The fields to work on.
    fields/field/name: The name of the field.
    fields/field/value: The value that takes the place of null.
    fields/field/mask: The Java mask that reads the value.
    valuetypes/valuetype: The types to work on.
    valuetypes/valuetype/name: The type, such as String or Integer.
    valuetypes/valuetype/value: The value that takes the place of null.
    valuetypes/valuetype/mask: The Java mask that reads the value.
    valuetypes/valuetype/set_type_empty_string: Gives an empty String in place of the value.

ValueMapper:
  example: This spells a country's code out in a new field.
  xml: |
    <field_to_use>code</field_to_use>
    <target_field>country</target_field>
    <non_match_default>other</non_match_default>
    <fields>
      <field><source_value>FR</source_value><target_value>France</target_value></field>
    </fields>
  options:
    field_to_use: The field whose values are looked up.
    target_field: A new String field for the result; without one, the value is changed in place.
    non_match_default: The default result.
    fields/field: The pairs of values.
    fields/field/source_value: The value to find; an empty one finds null.
    fields/field/target_value: The value that it becomes.

RowsToResult:
  example: This hands a list of files to a job entry that runs once for each row.

WriteToLog:
  example: This logs the field `id` of the first five rows.
  xml: |
    <displayHeader>Y</displayHeader>
    <limitRows>Y</limitRows><limitRowsNumber>5</limitRowsNumber>
    <fields><field><name>id</name></field></fields>
  options:
    loglevel: The level at which the rows are logged.
    displayHeader: Writes each field's name before its value.
    limitRows: Logs only the first rows; all are still passed on.
    limitRowsNumber: The number of rows to log.
    logmessage: A text that is written above each row's values.
    fields/field: The fields to log.
    fields/field/name: The name of the field.

FieldSplitter:
  example: This splits `Smith,Ann` into two fields.
  xml: |
    <splitfield>name</splitfield>
    <delimiter>,</delimiter>
    <fields>
      <field><name>last</name><type>String</type></field>
      <field><name>first</name><type>String</type></field>
    </fields>
  options:
    splitfield: The String field to split.
    delimiter: The text between two parts.
    enclosure: The quote around a part that holds the delimiter.
    fields/field: The new fields, one for each part.
    fields/field/id: The text that the part starts with.
    fields/field/idrem: Removes the id from the value.
    fields/field/trimtype: The side of the part from which white space is removed.

StringOperations:
  example: This trims a code and writes it in capitals.
  xml: |
    <fields>
      <field>
        <in_stream_name>code</in_stream_name>
        <trim_type>both</trim_type><lower_upper>upper</lower_upper>
      </field>
    </fields>
  options:
    fields/field: The fields to change.
    fields/field/lower_upper: The letter case that the text is brought to.
    fields/field/padding_type: The side on which the text is padded.
    fields/field/pad_char: The character to pad with.
    fields/field/pad_len: The length to pad to.
    fields/field/init_cap: Starts each word with a capital.
    fields/field/mask_xml: Escapes the text for XML, HTML or SQL, undoes that, or wraps it in CDATA.
    fields/field/digits: Keeps only the digits, or removes them.
    fields/field/remove_special_characters: The characters to remove; `espace` is the space.

ConcatFields:
  example: This joins two names with a hyphen.
  xml: |
    <separator>-</separator>
    <fields>
      <field><name>first</name><type>String</type></field>
      <field><name>last</name><type>String</type></field>
    </fields>
    <ConcatFields><targetFieldName>login</targetFieldName></ConcatFields>
  options:
    footer: Gives a last row with the names of the fields.
    encoding: The encoding of the new field; characters that it lacks are replaced.
    endedLine: The text of one more row at the very end.
    file/splitevery: With a footer, repeats it after this many rows, itself included.
    ConcatFields/targetFieldName: The name of the new String field.
    ConcatFields/targetFieldLength: The length of the new field.
    ConcatFields/removeSelectedFields: Removes the fields that were joined.

DataGrid:
  example: This gives two rows of one field.
  xml: |
    <fields><field><name>code</name><type>String</type></field></fields>
    <data>
      <line><item>FR</item></line>
      <line><item>DE</item></line>
    </data>
  options:
    fields/field: The fields of each row.
    fields/field/field_null_if: A text that is read as null.
    data/line: The rows.
    data/line/item: The text of each field, in order.

RowsFromResult:
  example: This reads the file names that an earlier entry left in the result.
  xml: |
    <fields><field><name>filename</name><type>String</type></field></fields>
  options:
    fields/field: The fields that are expected.

StringCut:
  example: This takes the first four characters into a new field.
  xml: |
    <fields>
      <field>
        <in_stream_name>period</in_stream_name><out_stream_name>year</out_stream_name>
        <cut_from>0</cut_from><cut_to>4</cut_to>
      </field>
    </fields>
  options:
    fields/field: The fields to cut.
    fields/field/cut_from: The position of the first character to keep, from 0. Negative positions count from the end.
    fields/field/cut_to: The position after the last character to keep; 0 for the end. If negative, it is where the part starts.

SplitFieldToRows3:
  example: This makes three rows of `a,b,c`.
  xml: |
    <splitfield>tags</splitfield>
    <delimiter>,</delimiter>
    <newfield>tag</newfield>
  options:
    splitfield: The String field to split.
    delimiter: The text between two parts.
    delimiter_is_regex: The delimiter is a Java regular expression.
    newfield: The name of the new field for the part.
    resetrownumber: Starts the numbers at 1 again for each incoming row.

SetValueConstant:
  example: This sets `status` to `new` in every row.
  xml: |
    <fields>
      <field><name>status</name><value>new</value></field>
    </fields>
  options:
    usevar: Replaces variables in the values.
    fields/field: The fields to set.
    fields/field/name: The name of the field.
    fields/field/value: Its new value.
    fields/field/mask: The Java mask that reads the value.

SetValueField:
  example: This copies the billing address over the shipping address.
  xml: |
    <fields>
      <field><name>ship_to</name><replaceby>bill_to</replaceby></field>
    </fields>
  options:
    fields/field: The fields to set, in order.
    fields/field/name: The field that gets the value.
    fields/field/replaceby: The field that gives the value.
