/** `succeeded` is false after a failure or a stop, and after an earlier clean-up has failed. */
export type Closer = (succeeded: boolean) => unknown;

/** What must be closed when a step, entry or run ends, however it ends. */
export class Cleanup {
  private readonly closers: Closer[] = [];

  add(closer: Closer): void {
    this.closers.push(closer);
  }

  /** Runs them all, the latest first. */
  async run(succeeded: boolean, onError: (error: unknown) => void): Promise<void> {
    for (let closer = this.closers.pop(); closer; closer = this.closers.pop()) {
      try {
        await closer(succeeded);
      } catch (error) {
        succeeded = false;
        onError(error);
      }
    }
  }
}
