/**
 * A class that this machine lacks says nothing against the code, so the search for faults goes on
 * past it. Whatever is thrown at the end lists such classes, for `-check`.
 */
import { KettleError } from '../../core/errors';

export class MissingClasses {
  /** For each class, the refusal of its first use. */
  private readonly found = new Map<string, KettleError>();

  /** `mayFollow` tells the errors that a part which was passed over may have caused. */
  constructor(private readonly mayFollow: (error: KettleError) => boolean = () => false) {}

  /** Gives nothing for work that needs a missing class. */
  past<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof KettleError)) {
        throw error;
      }
      const { jvmClass, missingClasses = [] } = error.details;
      for (const [name, refusal] of missingClasses) {
        this.note(name, refusal);
      }
      if (jvmClass !== undefined) {
        this.note(jvmClass, error);
      } else if (this.found.size === 0 || !this.mayFollow(error)) {
        throw this.listedIn(error);
      }
      return undefined;
    }
  }

  /** Call it when all has been looked at. */
  refuseAny(): void {
    const [first] = this.found.values();
    if (first) {
      throw this.listedIn(first);
    }
  }

  private note(name: string, refusal: KettleError): void {
    this.found.set(name, this.found.get(name) ?? refusal);
  }

  private listedIn(error: KettleError): KettleError {
    Object.assign(error.details, { missingClasses: this.found });
    return error;
  }
}
