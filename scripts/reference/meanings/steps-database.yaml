TableInput:
  example: This reads the orders of the year in the variable `YEAR`.
  xml: |
    <connection>shop</connection>
    <sql>SELECT id, total FROM orders WHERE order_year = ${YEAR}</sql>
    <variables_active>Y</variables_active>
  options:
    sql: The query.
    execute_each_row: Runs the query for each incoming row, instead of once with the values of all.
    variables_active: Replaces variables in the query.

TableOutput:
  example: This empties a table and loads it in one transaction.
  xml: |
    <connection>warehouse</connection>
    <table>sales</table>
    <truncate>Y</truncate>
    <commit>0</commit>
  options:
    commit: The number of rows between commits.
    use_batch: Sends the inserts in batches.
    truncate: Empties the table before the load.
    ignore_errors: Goes on after a row that the database refuses.
    specify_fields: Writes only the listed fields, instead of each field to the column of its name.
    fields/field: The fields to write.
    fields/field/column_name: The column of the table.
    fields/field/stream_name: The incoming field that holds its value.
    partitioning_field: The Date field that chooses the table.
    partitioning_daily: Uses a table for each day, whose name ends in `_yyyyMMdd`.
    partitioning_monthly: Uses a table for each month, whose name ends in `_yyyyMM`.
    tablename_in_field: Takes the name of the table from each row.
    tablename_field: The field that holds the name of the table.
    tablename_in_table: Also writes that field to the table.
    return_keys: Adds the key that the database generated to each row.
    return_field: The name of the new field for the generated key.

DBLookup:
  example: This adds each customer's name, found by its id.
  xml: |
    <connection>shop</connection>
    <lookup>
      <table>customers</table>
      <key><field>id</field><condition>=</condition><name>customer_id</name></key>
      <value><name>name</name><rename>customer</rename><type>String</type></value>
    </lookup>
  options:
    lookup/value: The columns to add as fields.
    lookup/value/name: The column of the table.
    lookup/value/rename: The name of the new field, if it is not that of the column.
    lookup/value/default: The default value.
    lookup/value/type: The type of the new field.
    lookup/orderby: The SQL after ORDER BY, which decides the first of several matches.
    lookup/fail_on_multiple: It is an error if several rows match.
    lookup/eat_row_on_failure: Does not pass on a row that finds nothing.
    cache: Remembers what each key found.
    cache_size: The most keys to remember; 0 for all.
    cache_load_all: With the cache, reads the whole table at the start.

InsertUpdate:
  example: This keeps the name of each customer up to date, and inserts new customers.
  xml: |
    <connection>warehouse</connection>
    <lookup>
      <table>customers</table>
      <key><field>id</field><condition>=</condition><name>id</name></key>
      <value><name>id</name><rename>id</rename><update>N</update></value>
      <value><name>name</name><rename>name</rename><update>Y</update></value>
    </lookup>
  options:
    update_bypassed: Only inserts, and leaves the rows that exist as they are.
    lookup/value/update: The column is updated too.

ExecSQL:
  example: This empties a table before any row moves.
  xml: |
    <connection>warehouse</connection>
    <sql>DELETE FROM staging;</sql>
  options:
    sql: The statements, with semicolons between them.
    execute_each_row: Runs the script for each incoming row, instead of once at the start.
    replace_variables: Replaces variables in the script.
    quoteString: Quotes and escapes the String values that are pasted into the SQL.
    arguments/argument: The fields that fill the question marks, in order.
    arguments/argument/name: The name of the field.

Update:
  example: This sets the status of each order.
  xml: |
    <connection>shop</connection>
    <lookup>
      <table>orders</table>
      <key><field>id</field><condition>=</condition><name>order_id</name></key>
      <value><name>status</name><rename>new_status</rename></value>
    </lookup>
  options:
    skip_lookup: Sends the update without first reading the row.
    error_ignored: A key that matches nothing is no error.
    ignore_flag_field: The name of a new Boolean field that tells whether the key was found.

Delete:
  example: This deletes the order that each row names.
  xml: |
    <connection>shop</connection>
    <lookup>
      <table>orders</table>
      <key><field>id</field><condition>=</condition><name>order_id</name></key>
    </lookup>
  options:
    commit: The number of rows between commits.
