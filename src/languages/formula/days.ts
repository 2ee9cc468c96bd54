/** Arithmetic turns a date into a plain number of days. Only the formula tells that it is one. */
import type { Layout } from '../../core/values/layout';
import { isTemporal } from '../../core/values/value';
import type { Syntax } from './syntax';

const GIVE_DATES = /^(DATE|DATE(TIME)?VALUE|PARSEDATE|NOW|TODAY|YESTERDAY|PREVWEEKDAY|MONTHEND)$/;
const KEEP_DATES = /^(IFNA|MAXA?|MINA?|AVERAGEA?|SUMA?|INT|ABS|N|VALUE)$/;
const CHOOSE_LATER_ARGUMENT = /^(IF|CHOOSE)$/;

/** The dates that are added, less those that are taken away. */
function netDates(tree: Syntax, layout: Layout): number {
  if (tree.kind === 'field') {
    return Number(isTemporal(layout.find(tree.name)?.type ?? 'String'));
  }
  if (tree.kind !== 'chain' && tree.kind !== 'call') {
    return 0;
  }
  const counts = tree.operands.map((operand) => netDates(operand, layout));
  if (tree.kind === 'chain') {
    const isSum = /[+-]/.test(tree.signs[0]);
    return isSum ? counts.reduce((sum, n, at) => sum + (tree.signs[at - 1] === '-' ? -n : n)) : 0;
  }
  if (CHOOSE_LATER_ARGUMENT.test(tree.name)) {
    return Math.max(0, ...counts.slice(1));
  }
  return KEEP_DATES.test(tree.name) ? Math.max(0, ...counts) : Number(GIVE_DATES.test(tree.name));
}

/** Whether a number that the formula gives stands for a day, as that of `[date] + 30` does. */
export function givesDays(tree: Syntax, layout: Layout): boolean {
  return netDates(tree, layout) === 1;
}
