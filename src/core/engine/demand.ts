/** Which values anybody looks at, so that none is made, stored or sent for nobody. */
import type { Channel } from './channel';
import type { Inlet } from './inlet';
import type { StepRun } from './step-run';

/** Past so many steps a field counts as wanted, which bounds the stack. */
const MOST_DEPTH = 300;

/** The step and the inlet that read a channel. */
export interface Receiver {
  readonly step: StepRun;
  readonly inlet: Inlet;
}

/** A step's answers never change, since rows may have been packed by them. */
export class Demand {
  private readonly wanted: (boolean | undefined)[] = [];
  private readonly wantedBesidesStoring: (boolean | undefined)[] = [];
  private given: readonly boolean[] | undefined;

  constructor(private readonly step: StepRun) {}

  /** For a copy of the step on another thread, which does not see all steps after it. */
  adopt(wanted: readonly boolean[]): void {
    this.given = wanted;
  }

  /**
   * Whether a value that the step writes can have any effect. It can, unless every step after it
   * says otherwise. With `besidesStoring`, the steps that only hand it to a database do not count.
   */
  isWanted(index: number, besidesStoring = false, depth = 0): boolean {
    if (this.given) {
      return this.given[index] ?? true;
    }
    const known = besidesStoring ? this.wantedBesidesStoring : this.wanted;
    known[index] ??=
      depth > MOST_DEPTH ||
      this.isWatched() ||
      this.channels().some((channel) => this.isNeededIn(channel, index, besidesStoring, depth));
    return known[index];
  }

  /** Whether the step needs a field of one of its inlets. */
  needs(inlet: Inlet, index: number, besidesStoring = false, depth = 0): boolean {
    const { body, input } = this.step;
    const needs = inlet === input ? body?.needs : body?.infoNeeds?.get(inlet);
    return needs?.(index, (output) => this.isWanted(output, besidesStoring, depth + 1)) ?? true;
  }

  private isWatched(): boolean {
    const { log, output, targets } = this.step;
    return (
      log.shows('Rowlevel') ||
      [output, ...targets.values()].some(
        ({ observers, layout }) => observers.length > 0 || layout !== output.layout,
      )
    );
  }

  private channels(): Channel[] {
    const { output, targets } = this.step;
    return [output, ...targets.values()].flatMap((outlet) => outlet.channels);
  }

  private isNeededIn(
    { receiver, layout }: Channel,
    index: number,
    besidesStoring: boolean,
    depth: number,
  ): boolean {
    if (receiver?.step.run !== this.step.run || receiver.step.standIn) {
      return true;
    }
    const { step: next, inlet } = receiver;
    if (inlet.channels.length > 1 && (!layout || layout.differenceFrom(inlet.actual))) {
      return true;
    }
    if (besidesStoring && next.body?.onlyStores) {
      return next.demand.isWanted(index, true, depth + 1);
    }
    return (
      next.hasErrorHop ||
      next.partition !== undefined ||
      next.demand.needs(inlet, index, besidesStoring, depth)
    );
  }
}
