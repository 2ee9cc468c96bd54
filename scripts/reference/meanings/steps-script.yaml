ScriptValue:
  example: This calculates a new field from `net`.
  xml: |
    <compatible>N</compatible>
    <jsScripts>
      <jsScript>
        <jsScript_type>0</jsScript_type><jsScript_script>var gross = net * 1.2;</jsScript_script>
      </jsScript>
    </jsScripts>
    <fields><field><name>gross</name><type>Number</type></field></fields>
  options:
    jsScripts/jsScript: The scripts, one for each tab in Spoon.
    jsScripts/jsScript/jsScript_name: The name of the tab, by which `LoadScriptFromTab` finds it.
    jsScripts/jsScript/jsScript_script: The JavaScript code.
    fields/field: The variables that become fields.
    fields/field/name: The name of the variable.
    fields/field/rename: The name of the field, if it is not that of the variable.
    fields/field/replace: Puts the value into an existing field instead of a new one.

Formula:
  example: This multiplies two fields into a new one.
  xml: |
    <formula>
      <field_name>total</field_name>
      <formula_string>[price] * [quantity]</formula_string><value_type>Number</value_type>
    </formula>
  options:
    formula: The formulas, in order.
    formula/formula_string: The [formula](../formula.md), with the names of fields in square brackets.

Janino:
  example: This chooses a text by the size of a field.
  xml: |
    <formula>
      <field_name>size</field_name>
      <formula_string>total > 100 ? "large" : "small"</formula_string><value_type>String</value_type>
    </formula>
  options:
    formula: The expressions, in order.
    formula/formula_string: The Java expression, in which fields are variables.
    formula/replace_field: An existing field that gets the result instead of a new one.
