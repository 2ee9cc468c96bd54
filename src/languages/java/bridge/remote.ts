/** The classes and objects of one JVM. java/ObjectCalls.java is the other half. */
import { MissingDependencyError } from '../../../core/errors';
import { defaultLocaleName } from '../../../core/values/locale';
import { systemProperties } from '../../../core/variables/system-properties';
import { missingClass } from '../../../jvm/class-path';
import type { Jvm } from '../../../jvm/jvm';
import { Line } from '../../../jvm/line';
import type { Wired } from '../../../jvm/wire';
import type { ForeignArray } from '../objects';
import { refuse } from '../refusals';
import { type Copied, Copies } from './copies';
import { Crossing, type Shared } from './crossing';
import { Handles } from './handles';
import { type ClassSource, JvmClass, type Member } from './jvm-class';
import { ScriptArrays } from './script-arrays';

type Property = readonly [name: string, value: string | null];
type Answer = readonly [
  threw: boolean,
  result: Wired,
  changed: readonly (readonly [id: number, content: Wired])[],
  scriptArraysRead: readonly number[],
  properties: readonly Property[],
  isShortOfMemory: boolean,
];

/** The properties that tell of Java itself, which knows them better. */
const JAVAS_OWN = /^(java|os|sun|file|path|line)\.|^user\.(dir|timezone)$/;

export class Remote implements ClassSource, Shared {
  readonly handles = new Handles();
  readonly copies = new Copies((value) => this.fetch(value));
  readonly scriptArrays = new ScriptArrays();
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

  contentAt(id: number): Wired {
    return this.line.ask('content', [id]);
  }

  call(
    id: number,
    self: unknown,
    values: readonly unknown[],
    parameters: readonly string[],
  ): unknown {
    this.sendSettings();
    if (this.handles.isDue(this.isShortOfMemory)) {
      this.line.ask(
        'release',
        this.scriptArrays.whileLoose(() => this.handles.sweep()),
      );
    }
    const crossing = new Crossing(this);
    const target = crossing.send(self);
    const args = values.map((value, at) => crossing.send(value, parameters[at]));
    const lists = this.scriptArrays.takeChanged().map((array) => crossing.send(array));
    const request = [id, target, args, lists, crossing.changes()];
    const [threw, wired, changed, read, properties, isShort] = this.line.ask<Answer>(
      'call',
      request,
    );
    this.copies.noteCall(crossing.compared);
    read.forEach((one) =>
      this.scriptArrays.check(this.handles.get(one) as ForeignArray | undefined),
    );
    this.isShortOfMemory = isShort;
    this.takeProperties(properties);
    const result = crossing.take(wired);
    for (const [copy, content] of changed) {
      crossing.fill(this.handles.get(copy) as Copied, content);
    }
    if (threw) {
      throw result;
    }
    return result;
  }

  private fetch(value: Copied): void {
    const content = this.line.ask<Wired>('change', [this.handles.idOf(value) ?? null]);
    if (content === null) {
      return;
    }
    if (this.copies.hasChanged(value)) {
      refuse('changing an array in the JVM while a built-in method changes it too');
    }
    new Crossing(this).fill(value, content);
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
