import type { Row } from '../../../core/values/value';
import type { TechnicalKey } from '../shared/technical-keys';

/** A row of a slowly changing dimension. */
export interface Version {
  readonly key: TechnicalKey;
  readonly number: number;
  readonly from: number;
  readonly to: number;
  readonly values: Row;
}

export const isValidAt = ({ from, to }: Version, date: number): boolean =>
  date >= from && date < to;
