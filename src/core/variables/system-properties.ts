/** A set of properties whose copies are cheap. */
export class Properties extends Map<string, string> {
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

/** Hears of a variable that is set, or without a value removed. */
export type OnSet = (name: string, value: string | undefined) => void;

/** Those of the process, unless the run at hand has its own. */
class SystemProperties {
  /** Set by the library, whose runs must not see what other runs have set. */
  findOwn: (() => Properties | undefined) | undefined;
  onSet: OnSet | undefined;
  private readonly ofProcess = new Properties();

  get snapshot(): ReadonlyMap<string, string> {
    return this.current.snapshot;
  }

  get size(): number {
    return this.current.size;
  }

  get(name: string): string | undefined {
    return this.current.get(name);
  }

  has(name: string): boolean {
    return this.current.has(name);
  }

  set(name: string, value: string): void {
    this.current.set(name, value);
    this.onSet?.(name, value);
  }

  delete(name: string): void {
    this.current.delete(name);
    this.onSet?.(name, undefined);
  }

  clear(): void {
    this.current.clear();
  }

  keys(): Iterable<string> {
    return this.current.keys();
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.current.entries();
  }

  private get current(): Properties {
    return this.findOwn?.() ?? this.ofProcess;
  }
}

/** Settings like the JVM's: Java's own properties, kettle.properties and -D options. */
export const systemProperties = new SystemProperties();
