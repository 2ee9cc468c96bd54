JsonInput:
  example: This gives a row for each order in a file.
  xml: |
    <file><name>${DATA}/orders.json</name></file>
    <fields>
      <field><name>id</name><path>$.orders[*].id</path><type>Integer</type></field>
    </fields>
  options:
    IsInFields: Takes the JSON, or its place, from a field of the incoming rows.
    valueField: The incoming field that holds the JSON, a file's name or a URL.
    IsAFile: That field holds the name of a file.
    readurl: That field holds a URL.
    removeSourceField: Leaves that field out of the output.
    ignoreMissingPath: A path that finds nothing gives null instead of an error.
    fields/field: The values to read.
    fields/field/path: The JSONPath; each of its matches goes to a row of its own.
    addresultfile: Adds each file to the result's files, for later job entries.
    IsIgnoreEmptyFile: Skips empty files.
    doNotFailIfNoFile: It is no error if no file is found.
    limit: The most rows to give; 0 for all.
