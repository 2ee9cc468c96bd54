/** A script step as its scripts see it. */
import type { Emit } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { RowMeta } from '../../../languages/java/library/rows';
import { StepObject } from '../../../languages/java/library/runs';
import { Counters } from '../../../core/run/result';
import type { Layout, Row } from '../../../core/values';
import type { Database } from '../../../database';
import type { ScriptHost } from '../../../languages/javascript/functions/run';
import { OldValue } from '../../../languages/javascript/old-value';
import { Realm } from '../../../languages/javascript/realm';

export class Host extends StepObject implements ScriptHost {
  readonly realm = new Realm(this.step);
  readonly databases = new Map<string, Database>();
  row: Row = [];
  /**
   * The row in hand as Java objects, and as it was before the script; made only if a script asks.
   */
  shown: { readonly objects: unknown[]; readonly original: readonly unknown[] } | undefined;
  values: OldValue[] = [];
  emit: Emit = () => undefined;
  read = 0;
  written = 0;
  private metas: readonly [RowMeta, RowMeta] | undefined;

  constructor(
    step: Step,
    readonly tabs: ReadonlyMap<string, string>,
    private readonly input: Layout,
    private readonly output: Layout,
  ) {
    super(step);
  }

  /**
   * Looking at all columns makes the engine parse the lazy ones, so it is done while preparing, and
   * only if needed.
   */
  showLayouts(): readonly [RowMeta, RowMeta] {
    return (this.metas ??= [new RowMeta(this.input), new RowMeta(this.output)]);
  }

  get inputMeta(): RowMeta {
    return this.showLayouts()[0];
  }

  get outputMeta(): RowMeta {
    return this.showLayouts()[1];
  }

  get objects(): unknown[] {
    if (this.shown) {
      return this.shown.objects;
    }
    const original = this.inputMeta.toObjects(this.row);
    return (this.shown = { original, objects: original.slice() }).objects;
  }

  get lines(): Counters {
    return Object.assign(new Counters().add(this.step.counters), {
      read: this.read,
      written: this.written * this.step.fanOut,
    });
  }

  putRow(_: RowMeta, objects: unknown[]): void {
    this.written++;
    this.emit(this.outputMeta.toRow(objects));
  }
}
