import { Layout } from '../../core/values/layout';
import { TransformationRun } from '../../core/engine/transformation-run';
import { readOnly, upTo } from '../../inspect/preview';
import { EXIT } from '../exit-codes';
import { requireNamed, requireTransformation } from '../named-step';
import { parametersFor } from '../parameters';
import { rowPrinter } from '../print-rows';
import { Stopper } from '../stopper';
import type { CommandContext } from '../tool';

export default async function preview({
  line,
  log,
  session,
  load,
}: CommandContext): Promise<number> {
  const definition = requireTransformation(await load());
  const most = line.parsed('rows') ?? 20;
  const step = requireNamed(definition.steps, line.value('preview'), 'step', definition);
  const parameters = new Map(Object.entries(parametersFor(definition, line)));
  const run = new TransformationRun(upTo(definition, step), {
    session: readOnly(session),
    log,
    parameters,
    arguments: line.positionals,
  });
  const stopper = new Stopper(log);
  stopper.signal.addEventListener('abort', () => run.stop());
  const tap = run.tap(step.name);
  const ending = run.execute();
  let printer = rowPrinter(line, Layout.EMPTY);
  let printed = 0;
  try {
    const stream = await tap;
    printer = rowPrinter(line, stream.layout);
    for await (const batch of stream) {
      const rows = batch.slice(0, most - printed);
      printer.print(rows);
      printed += rows.length;
      if (printed >= most) {
        run.stop();
      }
    }
  } catch (error) {
    // A run that has stopped has told why.
    if (!run.signal.aborted) {
      throw error;
    }
  }
  const { errors } = await ending;
  if (errors === 0 || printed > 0) {
    printer.end();
  }
  const failureCode = run.started ? EXIT.failed : EXIT.notStarted;
  return stopper.stop?.exitCode ?? (errors === 0 ? EXIT.success : failureCode);
}
