/**
 * Node 20's one optimizing compiler takes on functions that run only once for a batch or a turn of
 * a loop, which costs a tenth of the processor's time and gains nothing. Later releases have a
 * cheaper compiler for those.
 */
const NEEDS_PATIENCE = process.versions.node.startsWith('20.');
/** Three times the bytecode that V8 lets a function run before it looks at it. */
const BUDGET = 200_000;
/** A changed flag makes modules load more slowly, so a short run is left alone. */
const SHORT_RUN_MILLIS = 60;

export function optimizeOnlyHotCode(): void {
  if (!NEEDS_PATIENCE) {
    return;
  }
  const raiseBudget = (): void =>
    process.getBuiltinModule('node:v8').setFlagsFromString(`--interrupt-budget=${BUDGET}`);
  setTimeout(raiseBudget, SHORT_RUN_MILLIS).unref();
}
