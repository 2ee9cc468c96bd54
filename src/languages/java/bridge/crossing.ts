/** Turns the values of one call into what the wire carries, and back. */
import { millisOf, type Timestamp } from '../../../core/values';
import type { Wired } from '../../../jvm/wire';
import { classOf } from '../classes';
import { JavaList } from '../library/containers';
import { JavaDate, JavaTimestamp, SqlDate, SqlTime } from '../library/dates';
import { Foreign, toBuffer, toBytes } from '../objects';
import { refuse } from '../refusals';
import { type Copied, type Copies, isCopied } from './copies';
import type { Handles } from './handles';
import { move, type RealClasses } from './moves';
import { JvmException, JvmObject, remoteOf } from './remote-objects';
import { textToWire, valueFromWire, valueToWire } from './values';

const DATES: Readonly<Record<string, new (millis: number) => JavaDate>> = {
  'java.util.Date': JavaDate,
  'java.sql.Date': SqlDate,
  'java.sql.Time': SqlTime,
  'java.sql.Timestamp': JavaTimestamp,
};

/** What it is taken for where its parameter does not tell. */
function kindOf(value: Copied): string {
  if (value instanceof JavaDate) {
    return classOf(value).fullName;
  }
  if (value instanceof Int8Array) {
    return 'byte[]';
  }
  return 'java.lang.Object[]';
}

/** A `Long[]` holds boxes or bare numbers, whose kind Java takes from the array. */
const elementOf = (type: string): string => type.replace(/\[\]$/, '');

export interface Shared {
  readonly handles: Handles;
  readonly copies: Copies;
  readonly real: RealClasses;
}

export class Crossing {
  /** The arrays and dates that the call may change. */
  readonly copied = new Set<Copied>();
  /** Those that its answer has brought. */
  readonly given: Copied[] = [];
  /** The objects in the JVM that take part in it. */
  readonly holders = new Set<object>();

  constructor(private readonly shared: Shared) {}

  /** `wanted` is the parameter's class, as Java names it. */
  send(value: unknown, wanted = ''): Wired {
    if (typeof value === 'string') {
      return textToWire(value);
    }
    if (typeof value !== 'object' || value === null) {
      return (value ?? null) as Wired;
    }
    if (isCopied(value)) {
      return this.sendCopy(value, wanted);
    }
    if (value instanceof Foreign) {
      return this.sendForeign(value);
    }
    const plain = valueToWire(value);
    if (plain) {
      return plain;
    }
    const remote = remoteOf(value) ?? move(value, wanted, this.shared.real);
    if (this.shared.handles.idOf(remote) === undefined) {
      refuse('passing an object of one JVM to another');
    }
    this.involve(remote);
    return ['object', remote.id];
  }

  /** Adds an object or class to the call, with the arrays and dates that it may have kept. */
  involve(holder: object): void {
    this.holders.add(holder);
    this.shared.copies.keptBy(holder).forEach((value) => this.note(value));
  }

  /** Each array and date of the call, with its content if we have changed that. */
  changes(): Wired[] {
    const { handles, copies } = this.shared;
    const changes: Wired[] = [];
    // The loop also meets those that a new content adds.
    for (const value of this.copied) {
      const content = copies.hasChanged(value) ? this.contentOf(value, '') : null;
      changes.push([handles.idOf(value) ?? null, content]);
    }
    return changes;
  }

  take(wired: Wired): unknown {
    if (!Array.isArray(wired)) {
      return wired;
    }
    const parts = wired as Wired[];
    const [kind, id, type, content] = parts as [string, number, string, Wired];
    switch (kind) {
      case 'object':
        return this.takeObject(id, type);
      case 'exception':
        return new JvmException(this.takeObject(id, type), content as string | null);
      case 'copy':
        return this.takeCopy(id, type, content);
      case 'field':
        return this.shared.handles.get(id) ?? this.take(content);
      default:
        return valueFromWire(parts);
    }
  }

  /** Gives our copy the content that Java's has. */
  fill(value: Copied, content: Wired): void {
    if (value instanceof JavaTimestamp) {
      value.time = content as Timestamp;
    } else if (value instanceof JavaDate) {
      value.millis = millisOf(content as Timestamp);
    } else if (value instanceof Int8Array) {
      value.set(toBytes(content as Buffer));
    } else {
      (content as Wired[]).forEach((item, at) => (value[at] = this.take(item)));
    }
    this.shared.copies.noteSeen(value);
  }

  /** Adds an array or date that both sides have to the call. */
  note(value: Copied): void {
    if (this.copied.has(value)) {
      return;
    }
    this.copied.add(value);
    for (const item of Array.isArray(value) ? value : []) {
      if (isCopied(item) && this.shared.handles.idOf(item) !== undefined) {
        this.note(item);
      }
    }
  }

  private contentOf(value: Copied, type: string): Wired {
    this.shared.copies.noteSeen(value);
    if (value instanceof JavaDate) {
      return value instanceof JavaTimestamp ? value.time : value.millis;
    }
    return value instanceof Int8Array
      ? toBuffer(value)
      : value.map((item) => this.send(item, elementOf(type)));
  }

  private sendCopy(value: Copied, wanted: string): Wired {
    const { handles } = this.shared;
    const known = handles.idOf(value);
    if (known !== undefined) {
      this.note(value);
      return ['object', known];
    }
    // Its items go first, as one of them may move, which takes calls of its own.
    const content = this.contentOf(value, wanted);
    this.note(value);
    return ['copy', handles.add(value), kindOf(value), content];
  }

  /** As in Rhino, a script's field is to Java an object of its own, of which only the text tells. */
  private sendForeign(value: Foreign): Wired {
    const { meaning } = value;
    const { handles } = this.shared;
    if (Array.isArray(meaning)) {
      return this.send(new JavaList(meaning));
    }
    if (meaning === undefined) {
      refuse("passing a script's own object or function to the JVM");
    }
    const id = handles.idOf(value) ?? handles.add(value);
    return ['field', id, value.toString(), this.send(meaning)];
  }

  private takeObject(id: number, className: string): JvmObject {
    const { handles, real } = this.shared;
    let remote = handles.get(id) as JvmObject | undefined;
    if (!remote) {
      remote = new JvmObject(id, real(className), handles.representatives);
      handles.add(remote, id);
    }
    this.holders.add(remote);
    return remote;
  }

  private takeCopy(id: number, type: string, content: Wired): Copied {
    const { handles } = this.shared;
    const blank = (): Copied => {
      if (type in DATES) {
        return new DATES[type](0);
      }
      return type === 'byte[]' ? new Int8Array((content as Buffer).length) : [];
    };
    const known = handles.get(id) as Copied | undefined;
    if (known && this.shared.copies.hasChanged(known)) {
      refuse(`changing a ${type} that the JVM has kept, so long after it crossed,`);
    }
    const value = known ?? blank();
    handles.add(value, id);
    this.given.push(value);
    this.fill(value, content);
    return value;
  }
}
