SortRows:
  example: This sorts by country, and then by falling total.
  xml: |
    <fields>
      <field><name>country</name><ascending>Y</ascending></field>
      <field><name>total</name><ascending>N</ascending></field>
    </fields>
  options:
    fields/field: The keys to sort by, the most important first.
    fields/field/name: The name of the field.
    fields/field/ascending: Puts the smallest value first.
    fields/field/case_sensitive: Tells capitals from small letters.
    fields/field/collator_strength: What the language's rules tell apart; 0 for letters only, 1 also for accents, and 2 or 3 also for case.

MergeJoin:
  example: This adds its customer, if there is one, to each order.
  xml: |
    <join_type>LEFT OUTER</join_type>
    <step1>Sorted orders</step1><step2>Sorted customers</step2>
    <keys_1><key>customer_id</key></keys_1>
    <keys_2><key>id</key></keys_2>
  options:
    join_type: Which rows without a partner are kept, as in SQL.
    step1: The step that gives the left rows.
    step2: The step that gives the right rows.
    keys_1/key: The key fields of the left rows.
    keys_2/key: The key fields of the right rows, in the same order.

Unique:
  example: This keeps one row for each address, and counts how many there were.
  xml: |
    <count_rows>Y</count_rows><count_field>times</count_field>
    <fields><field><name>email</name></field></fields>
  options:
    count_rows: Adds a field with the number of equal rows.
    count_field: The name of the field for that number.
    error_description: The description that a duplicate has on the error hop.
    fields/field: The fields to compare.
    fields/field/name: The name of the field.
    fields/field/case_insensitive: Ignores the letter case.

StreamLookup:
  example: This adds a country's name from the rows of the step `Countries`.
  xml: |
    <from>Countries</from>
    <lookup>
      <key><name>country_code</name><field>code</field></key>
      <value><name>name</name><rename>country</rename><type>String</type></value>
    </lookup>
  options:
    from: The step whose rows are searched.
    lookup/key: The pairs of fields that must be equal.
    lookup/key/name: The field of the main row.
    lookup/key/field: The field of the searched rows.
    lookup/value: The fields to add from the row that is found.
    lookup/value/name: The field of the searched rows.
    lookup/value/rename: Its new name, if any.
    lookup/value/default: The default value.
    lookup/value/type: The type in which the default is read.
    preserve_memory: Compares keys exactly, as Kettle's packed table does, unless `sorted_list` is set. It does not change the use of memory.

GroupBy:
  example: This sums the totals of each country.
  xml: |
    <group><field><name>country</name></field></group>
    <fields>
      <field><aggregate>revenue</aggregate><subject>total</subject><type>SUM</type></field>
    </fields>
  options:
    add_linenr: With `all_rows`, numbers the rows of each group from 1.
    linenr_fieldname: The name of the field for that number.

JoinRows:
  example: This pairs each order with the rates whose limit is above its total.
  xml: |
    <main>Orders</main>
    <compare>
      <condition>
        <leftvalue>total</leftvalue><function>&lt;</function><rightvalue>limit</rightvalue>
      </condition>
    </compare>

Denormaliser:
  example: This gives each product a field with the amount of its row for `Q1`.
  xml: |
    <key_field>quarter</key_field>
    <group><field><name>product</name></field></group>
    <fields>
      <field>
        <field_name>amount</field_name><key_value>Q1</key_value>
        <target_name>q1</target_name><target_type>Number</target_type>
      </field>
    </fields>
  options:
    key_field: The field whose value says which new field a row fills.
    fields/field: The new fields.
    fields/field/field_name: The incoming field that gives the value.
    fields/field/key_value: The value of the key field that fills this field.
    fields/field/target_name: The name of the new field.
    fields/field/target_type: The type of the new field.
    fields/field/target_format: The Java mask for the conversion to that type.
    fields/field/target_length: The length of the new field; -1 for none.
    fields/field/target_precision: The new field's number of decimal places; -1 for none.
    fields/field/target_decimal_symbol: The decimal symbol in a number's text.
    fields/field/target_grouping_symbol: The symbol between groups of digits in a number's text.
    fields/field/target_currency_symbol: The currency symbol in a number's text.
    fields/field/target_null_string: A text that is read as null, in any letter case.
    fields/field/target_aggregation_type: How several values for one field are combined; `-` keeps the last.

Normaliser:
  example: This turns the fields `q1` and `q2` into two rows with `quarter` and `amount`.
  xml: |
    <typefield>quarter</typefield>
    <fields>
      <field><name>q1</name><value>Q1</value><norm>amount</norm></field>
      <field><name>q2</name><value>Q2</value><norm>amount</norm></field>
    </fields>
  options:
    typefield: The name of the new field that holds each row's type.
    fields/field: The fields to turn into rows.
    fields/field/name: The incoming field.
    fields/field/value: The type of the row that its value goes to.
    fields/field/norm: The new field that gets its value.
