/**
 * A mapping runs beside its caller, and its input and output steps take over the hops of the
 * calling step.
 */
import { type Body, streamRows } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import type { StepRun } from '../../../core/engine/step-run';
import { TransformationRun } from '../../../core/engine/transformation-run';
import { messageOf, StartupError, UnsupportedError } from '../../../core/errors';
import type { TransformationDefinition } from '../../../core/model/definition';
import { sameName } from '../../../core/names';
import { Layout } from '../../../core/values/layout';
import { callFrom } from './call';
import { failWith } from './embedded';
import type { MappingOptions } from './mapping-options';
import { renamesOf } from './renames';

type EndType = 'MappingInput' | 'MappingOutput';

const endsOf = (mapping: TransformationRun, type: EndType): StepRun[] =>
  mapping.steps.filter(({ definition }) => definition.type === type);

function findEnd(mapping: TransformationRun, type: EndType, name: string): StepRun {
  const ends = endsOf(mapping, type);
  const copied = ends.find(({ copies }) => copies > 1);
  if (copied) {
    throw new UnsupportedError(`several copies of the step "${copied.name}" are not supported`);
  }
  const named = ends.find((end) => sameName(end.name, name));
  if (named ?? ends.length === 1) {
    return named ?? ends[0];
  }
  const what = type === 'MappingInput' ? 'input' : 'output';
  throw new StartupError(
    name
      ? `the mapping has no ${what} step "${name}"`
      : `the mapping has ${ends.length} ${what} steps; ` +
          'it needs one, or the calling step must name the one to use',
  );
}

function splice(
  host: StepRun,
  mapping: TransformationRun,
  { inputs, outputs }: MappingOptions,
): void {
  const arriving = new Map(
    endsOf(mapping, 'MappingInput').map((end) => [end, [...end.input.channels]]),
  );
  let mainInput: StepRun | undefined;
  for (const { from, to, renames } of inputs) {
    const end = findEnd(mapping, 'MappingInput', to);
    renamesOf(mapping, end.name).push(...renames);
    if (from) {
      arriving.get(end)?.push(...host.info(from).channels);
    } else {
      mainInput ??= end;
    }
  }
  if (host.hasInput) {
    arriving.get(mainInput ?? findEnd(mapping, 'MappingInput', ''))?.push(...host.input.channels);
  }
  host.receive([]);
  for (const [end, channels] of arriving) {
    end.receive(channels);
  }

  const back = inputs.filter(({ renamesBack }) => renamesBack).flatMap(({ renames }) => renames);
  let mainOutput: StepRun | undefined;
  for (const { from, to, renames } of outputs) {
    const end = findEnd(mapping, 'MappingOutput', from);
    renamesOf(mapping, end.name).push(
      ...back.map((rename) => ({ from: rename.to, to: rename.from })),
      ...renames,
    );
    const target = host.target(to);
    if (to && !target) {
      throw new StartupError(`no enabled hop leads to the step "${to}"`);
    }
    if (target) {
      end.output.takeOver(target, end.task);
    } else {
      mainOutput ??= end;
    }
  }
  const ends = endsOf(mapping, 'MappingOutput');
  if (host.output.channels.length > 0 && ends.length > 0) {
    const end = mainOutput ?? findEnd(mapping, 'MappingOutput', '');
    end.output.takeOver(host.output, end.task);
  }
}

/** The layout of the main output, worked out without opening any of the mapping's steps. */
export async function describeMapping(
  step: Step,
  options: MappingOptions,
): Promise<Layout | undefined> {
  const listed = options.variables.map(({ name, value }) => [name, value] as const);
  const mapping: TransformationRun = new TransformationRun(
    await step.load('transformation', options.transformation),
    {
      ...callFrom(step, listed, options.inheritsAll),
      onWired: () => splice(step as StepRun, mapping, options),
    },
  );
  if (!(await mapping.build())) {
    const [{ message, error }] = mapping.failures;
    throw new StartupError(message, { cause: error });
  }
  for (const inner of mapping.steps) {
    await inner.prepareEarly();
  }
  const main = options.outputs.find(({ to }) => !to);
  const ends = endsOf(mapping, 'MappingOutput');
  return ends.length === 0
    ? Layout.EMPTY
    : (mapping.copiesOf(main?.from ?? '').at(0) ?? ends[0]).output.layout;
}

/** Lets the rows move and waits for the end; or else why the mapping cannot run. */
type OpenMapping = (() => Promise<void>) | StartupError;

/** Opens the mapping's steps together with those of the caller. */
export async function openMapping(step: Step, options: MappingOptions): Promise<OpenMapping> {
  const host = step as StepRun;
  let definition: TransformationDefinition;
  try {
    definition = await step.load('transformation', options.transformation);
  } catch (error) {
    // Told when the step is prepared, because in Kettle the other steps open all the same.
    host.receive([]);
    return new StartupError(messageOf(error), { cause: error });
  }
  let markOpen = (): void => undefined;
  let start = (): void => undefined;
  const open = new Promise<void>((resolve) => {
    markOpen = resolve;
  });
  const started = new Promise<void>((resolve) => {
    start = resolve;
  });
  const listed = options.variables.map(({ name, value }) => [name, value] as const);
  const mapping: TransformationRun = new TransformationRun(definition, {
    ...callFrom(step, listed, options.inheritsAll),
    host,
    onWired: () => splice(host, mapping, options),
    beforeStart() {
      markOpen();
      return started;
    },
  });
  failWith(mapping, host);
  step.onClose(async () => {
    start();
    const { lines } = await mapping.execute();
    step.counters.add(lines);
    step.counters.read ||= endsOf(mapping, 'MappingInput').at(0)?.counters.read ?? 0;
    step.counters.written ||= endsOf(mapping, 'MappingOutput').at(0)?.counters.written ?? 0;
  });
  await Promise.race([open, mapping.execute()]);
  return async () => {
    start();
    await step.waitFor('its mapping', mapping.execute());
  };
}

export function runMapping(run: OpenMapping): Body {
  if (run instanceof StartupError) {
    throw run;
  }
  return streamRows(undefined, async function* () {
    await run();
    yield [];
  });
}
