/** Turns the values of one call into what the wire carries, and back. */
import type { Timestamp } from '../../../core/values';
import type { Wired } from '../../../jvm/wire';
import { classOf } from '../classes';
import { ForeignList } from '../library/containers';
import { JavaDate, JavaTimestamp, SqlDate, SqlTime } from '../library/dates';
import { Foreign, ForeignArray, toBuffer, toBytes } from '../objects';
import { refuse } from '../refusals';
import { type Copied, type Copies, isCopied } from './copies';
import type { Handles } from './handles';
import { move, type RealClasses, viewed } from './moves';
import { JvmException, JvmObject, remoteOf } from './remote-objects';
import type { ScriptArrays } from './script-arrays';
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
  const holdsTexts = viewed.has(value) && value.every((item) => typeof (item ?? '') === 'string');
  return holdsTexts ? 'java.lang.String[]' : 'java.lang.Object[]';
}

function blank(type: string, content: Wired): Copied {
  if (type in DATES) {
    return new DATES[type](0);
  }
  return type === 'byte[]' ? new Int8Array((content as Buffer).length) : [];
}

/** A `Long[]` holds boxes or bare numbers, whose kind Java takes from the array. */
const elementOf = (type: string): string => type.replace(/\[\]$/, '');

export interface Shared {
  readonly handles: Handles;
  readonly copies: Copies;
  readonly scriptArrays: ScriptArrays;
  readonly real: RealClasses;
  /** The content of an array or date in the JVM. */
  contentAt(id: number): Wired;
}

export class Crossing {
  /** The arrays and dates that both sides compare at this call. */
  readonly compared = new Set<Copied>();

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
    if (value instanceof ForeignArray || value instanceof ForeignList) {
      return this.sendScriptArray(value instanceof ForeignList ? value.source : value);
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
    return ['object', remote.id];
  }

  /** Each array and date that is passed or has been touched, with its content if we changed that. */
  changes(): Wired[] {
    const { handles, copies } = this.shared;
    copies.takeTouched().forEach((value) => this.compared.add(value));
    const changes: Wired[] = [];
    // The loop also meets those that a new content adds.
    for (const value of this.compared) {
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
    if (value instanceof JavaDate) {
      value.held = content as Timestamp;
    } else if (value instanceof Int8Array) {
      value.set(toBytes(content as Buffer));
    } else {
      (content as Wired[]).forEach((item, at) => (value[at] = this.take(item)));
    }
    this.shared.copies.noteAlike(value);
  }

  private contentOf(value: Copied, type: string): Wired {
    if (value instanceof JavaDate) {
      return value.held;
    }
    return value instanceof Int8Array
      ? toBuffer(value)
      : value.map((item) => this.send(item, elementOf(type)));
  }

  private sendCopy(value: Copied, wanted: string): Wired {
    const { handles, copies } = this.shared;
    const id = handles.idOf(value) ?? handles.add(value);
    this.compared.add(value);
    // Until a call has taken it there, it goes whole: a list that holds it may move first.
    return copies.has(value)
      ? ['object', id]
      : ['copy', id, kindOf(value), this.contentOf(value, wanted)];
  }

  private sendScriptArray(array: ForeignArray): Wired {
    const { handles, scriptArrays } = this.shared;
    const id = handles.idOf(array) ?? handles.add(array);
    scriptArrays.noteSent(array);
    return ['list', id, array.items.map((item) => this.send(item))];
  }

  /** As in Rhino, a script's field is to Java an object of its own, of which only the text tells. */
  private sendForeign(value: Foreign): Wired {
    const { meaning } = value;
    const { handles } = this.shared;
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
    return remote;
  }

  /** One that has crossed before comes without content, although we may have dropped it since. */
  private takeCopy(id: number, type: string, given: Wired): Copied {
    const { handles } = this.shared;
    const known = handles.get(id) as Copied | undefined;
    if (known) {
      return known;
    }
    const content = given ?? this.shared.contentAt(id);
    const value = blank(type, content);
    handles.add(value, id);
    this.fill(value, content);
    return value;
  }
}
