ExcelInput:
  example: This reads two columns of the sheet `Prices`.
  xml: |
    <file><name>${DATA}/prices.xlsx</name></file>
    <sheets><sheet><name>Prices</name></sheet></sheets>
    <header>Y</header>
    <fields>
      <field><name>product</name><type>String</type></field>
      <field><name>price</name><type>Number</type></field>
    </fields>
  options:
    spreadsheet_type: The engine that Kettle would read with.
    encoding: The encoding of the texts.
    password: The password of an encrypted workbook.
    sheets/sheet: The sheets to read; all if none is named.
    sheets/sheet/name: The name of the sheet.
    sheets/sheet/startrow: The first row to read, from 0.
    sheets/sheet/startcol: The first column to read, from 0.
    header: The first row that is read holds the names of the columns.
    noempty: Skips empty rows.
    stoponempty: Ends each sheet at its first empty row.
    limit: The most rows to give; 0 for all.
    fields/field: The columns to read.
    filefield: The name of a new field for the file's name.
    sheetfield: The name of a new field for the sheet's name.
    sheetrownumfield: The name of a new field for the row's number in its sheet.
    rownumfield: The name of a new field that numbers the rows given.
    strict_types: A cell whose type is not that of its field is an error.
    error_ignored: Reads a bad cell as null, instead of failing.
    error_line_skipped: When errors are ignored, drops a row that has a bad cell.
