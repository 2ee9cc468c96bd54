SQL:
  example: This runs the statements of a file.
  xml: |
    <connection>warehouse</connection>
    <sqlfromfile>T</sqlfromfile>
    <sqlfilename>${Internal.Entry.Current.Directory}/schema.sql</sqlfilename>
  options:
    sql: The statements, with semicolons between them.
    useVariableSubstitution: Replaces variables in the statements.
    sqlfromfile: Reads the statements from a file.
    sqlfilename: The file that holds the statements.
