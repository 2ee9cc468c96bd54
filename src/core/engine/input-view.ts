import { once } from '../once';
import type { Column } from '../values/column';
import { eager } from '../values/convert';
import type { Layout } from '../values/layout';
import type { Needs } from './body';

/**
 * Shows a step its input as if no field were lazy, and notes which fields it looks at. Only those
 * are then parsed, so that text which nobody reads passes as it does in Kettle, valid or not.
 */
export class InputView {
  readonly layout: Layout;
  /** From each column shown to the lazy one behind it, until the step looks at it. */
  private readonly untouched = new Map<Column, Column>();
  private readonly used = new Set<Column>();

  constructor(
    arriving: Layout,
    { keepsLazy, forgiving }: { readonly keepsLazy: boolean; readonly forgiving: boolean },
  ) {
    const show = (column: Column): Column => {
      if (!column.lazy || keepsLazy) {
        return column;
      }
      const shown = eager(column);
      this.untouched.set(shown, column);
      return shown;
    };
    this.layout = arriving.derive(show, {
      forgiving,
      onUse: (column) => {
        this.used.add(column);
        this.untouched.delete(column);
      },
    });
  }

  /** The step needs the fields that it has looked at, and those that are wanted of its output. */
  needs(output: Layout): Needs {
    const shown = this.layout.unseen;
    const placesOf = once(() => {
      const places = new Map<Column, number[]>();
      output.unseen.forEach((given, at) => places.set(given, [...(places.get(given) ?? []), at]));
      return places;
    });
    return (input, isWanted) => {
      const column = shown[input];
      const places = placesOf().get(column) ?? [];
      // A source may ask about a field that it had to leave out of its layout.
      return input >= shown.length || this.used.has(column) || places.some((at) => isWanted(at));
    };
  }

  /** For a body that may look at any field later on. */
  parseAll(): void {
    this.untouched.clear();
  }

  /**
   * A layout made from the one shown, as its rows will really be. New columns get their `origin`.
   */
  settle(layout: Layout, origin?: string): Layout {
    return layout.derive(
      (column) =>
        this.untouched.get(column) ?? (column.origin || !origin ? column : { ...column, origin }),
    );
  }
}
