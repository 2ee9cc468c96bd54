/** The classes and objects of one JVM. java/ObjectCalls.java is the other half. */
import { MissingDependencyError } from '../../../core/errors';
import { defaultLocaleName } from '../../../core/values/locale';
import { systemProperties } from '../../../core/variables/system-properties';
import { missingClass } from '../../../jvm/class-path';
import type { Jvm } from '../../../jvm/jvm';
import { Line } from '../../../jvm/line';
import type { Wired } from '../../../jvm/wire';
import { type Copied, Copies } from './copies';
import { Crossing, type Shared } from './crossing';
import { Handles } from './handles';
import { type ClassSource, JvmClass, type Member } from './jvm-class';

type Property = readonly [name: string, value: string | null];
type Answer = readonly [
  threw: boolean,
  result: Wired,
  changed: readonly (readonly [id: number, content: Wired])[],
  properties: readonly Property[],
  isShortOfMemory: boolean,
];

/** The properties that tell of Java itself, which knows them better. */
const JAVAS_OWN = /^(java|os|sun|file|path|line)\.|^user\.(dir|timezone)$/;

export class Remote implements ClassSource, Shared {
  readonly handles = new Handles();
  readonly copies = new Copies();
  readonly line: Line;
  private readonly classes = new Map<string, JvmClass | undefined>();
  private properties: ReadonlyMap<string, string> = new Map();
  private isShortOfMemory = false;

  constructor(jvm: Jvm) {
    this.line = new Line(jvm);
  }

  readonly real = (name: string): JvmClass => this.classNamed(name);

  find(name: string): JvmClass | undefined {
    if (!this.classes.has(name)) {
      const names = this.line.ask<string[] | null>('lineage', [name]);
      const found = names ? (this.classes.get(names[0]) ?? new JvmClass(names, this)) : undefined;
      this.classes.set(name, found).set(found?.fullName ?? name, found);
    }
    return this.classes.get(name);
  }

  classNamed(name: string): JvmClass {
    const found = this.find(name);
    if (!found) {
      throw new MissingDependencyError(missingClass(name));
    }
    return found;
  }

  membersOf(name: string): readonly Member[] {
    return this.line.ask('members', [name]);
  }

  call(
    id: number,
    { self, holder }: { readonly self?: unknown; readonly holder?: object },
    values: readonly unknown[],
    parameters: readonly string[],
  ): unknown {
    this.sendSettings();
    if (this.handles.isDue(this.isShortOfMemory)) {
      this.line.ask('release', this.handles.sweep());
    }
    const crossing = new Crossing(this);
    if (holder) {
      crossing.involve(holder);
    }
    const target = crossing.send(self);
    const args = values.map((value, at) => crossing.send(value, parameters[at]));
    const involved = [...crossing.copied];
    // Any other object may have been handed them meanwhile.
    this.copies.keptBy(this).forEach((one) => crossing.note(one));
    const request = [id, target, args, crossing.changes()];
    const [threw, wired, changed, properties, isShort] = this.line.ask<Answer>('call', request);
    this.isShortOfMemory = isShort;
    this.takeProperties(properties);
    const result = crossing.take(wired);
    for (const [copy, content] of changed) {
      crossing.fill(this.handles.get(copy) as Copied, content);
    }
    crossing.given.forEach((one) => involved.push(one));
    if (involved.length > 0) {
      [this, ...crossing.holders].forEach((one) => this.copies.keep(one, involved));
    }
    if (threw) {
      throw result;
    }
    return result;
  }

  private sendSettings(): void {
    const { snapshot } = systemProperties;
    const before = this.properties;
    if (snapshot === before) {
      return;
    }
    const changed = [...new Set([...before.keys(), ...snapshot.keys()])]
      .filter((name) => before.get(name) !== snapshot.get(name) && !JAVAS_OWN.test(name))
      .map((name) => [name, snapshot.get(name) ?? null]);
    this.line.ask('settings', [defaultLocaleName(), changed]);
    this.properties = snapshot;
  }

  private takeProperties(properties: readonly Property[]): void {
    for (const [name, value] of properties.filter(([name]) => !JAVAS_OWN.test(name))) {
      if (value === null) {
        systemProperties.delete(name);
      } else {
        systemProperties.set(name, value);
      }
    }
  }
}
