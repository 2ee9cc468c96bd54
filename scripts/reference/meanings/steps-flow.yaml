SwitchCase:
  example: This sends French rows to one step, and all others to another.
  xml: |
    <fieldname>country</fieldname><case_value_type>String</case_value_type>
    <cases>
      <case><value>FR</value><target_step>France</target_step></case>
    </cases>
    <default_target_step>Elsewhere</default_target_step>
  options:
    fieldname: The field whose value chooses the step.
    case_value_type: The type in which the values are compared.
    case_value_format: The Java mask that reads the values of the cases.
    case_value_decimal: The decimal symbol in those values.
    case_value_group: The symbol between groups of digits in those values.
    default_target_step: The step for rows that match no case; without one, they are dropped.
    cases/case: The values and their steps.
    cases/case/value: The value to match; an empty one matches null.
    cases/case/target_step: The step that gets the matching rows.

BlockUntilStepsFinish:
  example: This lets its rows pass once the customers are loaded.
  xml: |
    <steps>
      <step><name>Load customers</name><CopyNr>0</CopyNr></step>
    </steps>
  options:
    steps/step: The steps to wait for.
    steps/step/name: The name of the step.
    steps/step/CopyNr: The number of its copy, from 0.
