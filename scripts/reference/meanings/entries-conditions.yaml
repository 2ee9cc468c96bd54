SIMPLE_EVAL:
  example: This succeeds if the variable `ROWS` is above 0.
  xml: |
    <valuetype>variable</valuetype><variablename>${ROWS}</variablename>
    <fieldtype>number</fieldtype>
    <successnumbercondition>greater</successnumbercondition><comparevalue>0</comparevalue>
  options:
    valuetype: Whether a field of the result or a variable is tested.
    fieldname: The field to test.
    variablename: The variable to test, as `NAME` or `${NAME}`.
    successwhenvarset: Tests only whether the variable is set.
    fieldtype: The type in which the value is compared.
    mask: The Java mask that reads the dates.
    successcondition: The comparison for a text.
    successnumbercondition: The comparison for a number or a date.
    successbooleancondition: The Boolean value that means success.
