import { KettleError } from '../core/errors';
import { type Limit, limitExceeded } from '../core/limits';

/** A request that is not served, with its HTTP status. */
export class Refusal extends KettleError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }

  static past(name: Limit, status: number, what: string): Refusal {
    return new Refusal(status, limitExceeded(name, what).message);
  }
}
