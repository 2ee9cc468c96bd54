class Properties extends Map<string, string> {
  private frozen: ReadonlyMap<string, string> | undefined;

  /** A copy that never changes. It is the same object until a property does. */
  get snapshot(): ReadonlyMap<string, string> {
    return (this.frozen ??= new Map(this));
  }

  override set(name: string, value: string): this {
    this.frozen = undefined;
    return super.set(name, value);
  }

  override delete(name: string): boolean {
    this.frozen = undefined;
    return super.delete(name);
  }

  override clear(): void {
    this.frozen = undefined;
    super.clear();
  }
}

/**
 * Settings of the whole process, like the JVM's: Java's own properties, kettle.properties and -D
 * options.
 */
export const systemProperties = new Properties();
