import { systemProperties } from '../variables/system-properties';
import { isYes } from './java-text';
import { DATE_MASK, TIMESTAMP_MASK } from './standard-masks';
import type { ValueType } from './value';

/** A Y/N setting of kettle.properties. Read it while preparing, not for each row. */
export function isSet(property: string): boolean {
  return isYes(systemProperties.get(property));
}

export function emptyDiffersFromNull(): boolean {
  return isSet('KETTLE_EMPTY_STRING_DIFFERS_FROM_NULL');
}

const DEFAULT_MASKS: Partial<Record<ValueType, readonly [property: string, mask: string]>> = {
  Integer: ['KETTLE_DEFAULT_INTEGER_FORMAT', '####0;-####0'],
  Number: ['KETTLE_DEFAULT_NUMBER_FORMAT', '####0.0#########;-####0.0#########'],
  BigNumber: [
    'KETTLE_DEFAULT_BIGNUMBER_FORMAT',
    '######0.0###################;-######0.0###################',
  ],
  Date: ['KETTLE_DEFAULT_DATE_FORMAT', DATE_MASK],
  Timestamp: ['KETTLE_DEFAULT_TIMESTAMP_FORMAT', TIMESTAMP_MASK],
};

export function defaultMask(type: ValueType): string {
  const known = DEFAULT_MASKS[type];
  return known ? systemProperties.get(known[0]) || known[1] : '';
}
