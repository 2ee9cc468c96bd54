/** Where Kettle defines the order of a step's rows, and how rows are compared by that. */
import type { StepRun } from '../core/engine/step-run';
import {
  type Comparison,
  compareRows,
  hasName,
  type RowRules,
  type Table,
} from './rows/compare-rows';

/** All of it, none of it, or the order of these fields, with ties in any. */
export type RowOrder = boolean | readonly string[];

export function sendersOf({ inlets }: StepRun): string[] {
  return inlets.flatMap(({ channels }) => channels.map(({ from }) => from));
}

/** By step name. The steps come each after those that send it rows. */
export function rowOrders(steps: readonly StepRun[]): Map<string, RowOrder> {
  const orders = new Map<string, RowOrder>();
  for (const step of steps) {
    const { name, copies, traits, input } = step;
    // The rows of several hops arrive as their threads happen to run.
    const arrivesInOrder =
      input.channels.length <= 1 && sendersOf(step).every((from) => orders.get(from) === true);
    if (copies > 1 || traits.order === 'undefined') {
      orders.set(name, false);
    } else {
      orders.set(name, arrivesInOrder || (traits.order?.by ?? false));
    }
  }
  return orders;
}

/** Each side is a function, as it may have to be read twice. */
export async function compareInOrder(
  sides: readonly [() => Table | Promise<Table>, () => Table | Promise<Table>],
  order: RowOrder,
  rules: RowRules,
): Promise<Comparison> {
  const compare = async (more: RowRules): Promise<Comparison> =>
    compareRows(await sides[0](), await sides[1](), { ...rules, ...more });
  if (order === true) {
    const inOrder = await compare({ ordered: true });
    if (inOrder.expectedRows === inOrder.actualRows && !rules.key?.length) {
      return inOrder;
    }
    // After one missing row, all the others would seem to differ.
    const inAnyOrder = inOrder.equal ? inOrder : await compare({ ordered: false });
    return inAnyOrder.equal ? inOrder : inAnyOrder;
  }
  const inAnyOrder = await compare({ ordered: false });
  if (order === false || !inAnyOrder.equal) {
    return inAnyOrder;
  }
  const expected = await sides[0]();
  const actual = await sides[1]();
  const others = [...expected.columns, ...actual.columns].filter((name) => !hasName(order, name));
  const ignore = [...(rules.ignore ?? []), ...others];
  return compareRows(expected, actual, { ...rules, ordered: true, ignore });
}
