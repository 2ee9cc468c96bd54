/** Fields as a script's variables, and its variables as fields. */
import type { Step } from '../../../core/engine/step';
import { DataError } from '../../../core/errors';
import { defineGuard } from '../../../core/guards';
import type { Decimal, Field, Row, Value } from '../../../core/values';
import { toObject } from '../../../languages/java/library/row-values';
import { toScript } from '../../../languages/javascript/java-objects';
import { type Binding, UNSET } from '../../../languages/javascript/program';
import { resultConverter } from '../../../languages/javascript/results';
import { EXACT } from '../../../languages/javascript/to-java';
import type { Output } from './step-options';

export function bindingOf(field: Field, wrapped: boolean): Binding {
  const { name, type, index } = field;
  const value = `$row[${index}]`;
  const unlessNull = (code: string, helper?: Binding['with']): Binding => ({
    name,
    code: `${value} === null ? null : ${code}`,
    with: helper,
  });
  if (type === 'String' || type === 'Boolean' || type === 'Number') {
    return wrapped ? unlessNull(`new $${type}(${value})`) : { name, code: value };
  }
  if (type === 'BigNumber') {
    return unlessNull(`${wrapped ? 'new $Number' : ''}($with(${value}))`, (decimal: Decimal) =>
      decimal.toNumber(),
    );
  }
  if (type !== 'Integer') {
    return unlessNull(`$with(${value})`, (given: Value) => toScript(toObject(given, field)));
  }
  const exact = `$with(new $Number($Number(${value})), ${value})`;
  const safe = wrapped ? `new $Number(${value})` : value;
  const code = `typeof ${value} === 'bigint' ? ${exact} : ${safe}`;
  return unlessNull(code, (number: object, digits: bigint) =>
    Object.defineProperty(number, EXACT, { value: digits }),
  );
}

const lacking = ({ variable }: { variable: string }): string =>
  `the script has no variable "${variable}" for the output field of that name; declare it with var`;

/** Kettle writes an internal text into such a String field. Where that is allowed, it is null. */
const unsetOutput = defineGuard({ kind: 'ignored-settings', fails: 'row', sentence: lacking });

export function outputWriter(
  step: Step,
  { variable, type, index }: Output,
  read: () => unknown,
): (row: Row) => void {
  const convert = resultConverter(variable, type);
  return (row) => {
    const value = read();
    if (value !== UNSET) {
      row[index] = convert(value);
    } else if (type !== 'String') {
      throw new DataError(lacking({ variable }));
    } else {
      if (step.isWanted(index)) {
        unsetOutput.trip({ variable });
      }
      row[index] = null;
    }
  };
}
