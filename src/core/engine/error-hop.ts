import { count, type DataError, KettleError } from '../errors';
import { expanded, integer, readOptions, type Values } from '../model/options';
import type { XmlNode } from '../model/xml';
import type { Counters } from '../run/result';
import { column } from '../values/column';
import type { Layout } from '../values/layout';
import type { Row } from '../values/value';
import type { Variables } from '../variables/variables';
import { Outlet } from './outlet';

const errorOptions = {
  countField: expanded('nr_valuename'),
  descriptionField: expanded('descriptions_valuename'),
  fieldsField: expanded('fields_valuename'),
  codeField: expanded('codes_valuename'),
  maxErrors: integer('max_errors', 0),
  maxPercent: integer('max_pct_errors', 0),
  minRows: integer('min_pct_rows', 0),
};

/** Passing a limit ends the run; it is not one more row's fault. */
export class TooManyErrors extends KettleError {}

/** Where a step's rejected rows go, and how many of them are allowed. */
export class ErrorHop {
  readonly outlet = new Outlet(true, () => undefined);
  private readonly options: Values<typeof errorOptions>;

  constructor(
    node: XmlNode,
    variables: Variables,
    private readonly code: string,
    private readonly counters: Counters,
  ) {
    this.options = readOptions(errorOptions, node, variables);
  }

  setLayout(rejected: Layout): void {
    const { countField, descriptionField, fieldsField, codeField } = this.options;
    const texts = [descriptionField, fieldsField, codeField].map((name) => column(name, 'String'));
    this.outlet.setLayout(
      rejected.append(
        ...[column(countField, 'Integer', { length: 3 }), ...texts].filter(({ name }) => name),
      ),
    );
  }

  /** `seen` is the number of rows that the step has dealt with, this one included. */
  push(row: Row, error: DataError, seen: number): void {
    const { countField, descriptionField, fieldsField, codeField, maxErrors, maxPercent, minRows } =
      this.options;
    const extended = row.slice();
    if (countField) {
      extended.push(error.details.count ?? 1);
    }
    if (descriptionField) {
      const { description = error.message } = error.details;
      extended.push(description);
    }
    if (fieldsField) {
      extended.push(error.details.field ?? null);
    }
    if (codeField) {
      extended.push(error.details.code ?? this.code);
    }
    this.outlet.push(extended);
    const rejected = ++this.counters.rejected;
    if (maxErrors > 0 && rejected > maxErrors) {
      throw new TooManyErrors(
        `${count(rejected)} rows were rejected, and the step allows ${count(maxErrors)}; the last: ${error.message}`,
      );
    }
    if (maxPercent > 0 && seen >= minRows && Math.ceil((100 * rejected) / seen) > maxPercent) {
      throw new TooManyErrors(
        `${count(rejected)} of ${count(seen)} rows were rejected, and the step allows ${maxPercent}%; the last: ${error.message}`,
      );
    }
  }
}
