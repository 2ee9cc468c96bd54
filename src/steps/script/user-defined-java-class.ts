import {
  anyYes,
  atStartup,
  below,
  custom,
  defineStep,
  expanded,
  ignored,
  integer,
  list,
  type Option,
  StartupError,
  streamRows,
  text,
  type Values,
  valueType,
} from '../../core/engine';
import { compileStep, type StepProgram } from '../../languages/java/compiler/step-program';
import { TransformClass } from '../../languages/java/step-class';
import { column, Layout } from '../../core/values';
import { hasFlag, traitsOfCalls } from '../../languages/java/effects';

const taggedSteps = (
  kind: string,
): Option<readonly { readonly tag: string; readonly name: string }[]> =>
  list(`${kind}_steps/${kind}_step`, {
    tag: text('step_tag', { repository: `${kind}_step_tag` }),
    name: text('step_name', { repository: `${kind}_step_name` }),
    description: ignored('step_description', 'A note for the reader.'),
  });

const options = {
  classes: list('definitions/definition', {
    kind: text('class_type'),
    name: text('class_name'),
    source: text('class_source'),
  }),
  fields: list('fields/field', {
    name: text('field_name'),
    type: valueType('field_type'),
    length: integer('field_length', -1),
    precision: integer('field_precision', -1),
  }),
  clearsFields: custom('clear_result_fields', (node) => node?.text !== 'N', {
    about: 'Only its own fields go on. On unless it is N.',
  }),
  infos: taggedSteps('info'),
  targets: taggedSteps('target'),
  parameters: list('usage_parameters/usage_parameter', {
    tag: text('parameter_tag'),
    value: expanded('parameter_value'),
    description: ignored('parameter_description', 'A note for the reader.'),
  }),
};

function byTag(steps: Values<typeof options>['infos']): Map<string, string> {
  return new Map(steps.map(({ tag, name }) => [tag, name]));
}

const programs = new WeakMap<object, StepProgram>();

function programOf({ classes }: Values<typeof options>): StepProgram {
  const program =
    programs.get(classes) ??
    atStartup(() =>
      compileStep(
        classes.map(({ kind, ...rest }) => ({ ...rest, isTransform: kind === 'TRANSFORM_CLASS' })),
      ),
    );
  programs.set(classes, program);
  return program;
}

/** Code that does not compile calls nothing; `validate` reports it. */
function analysed(given: Values<typeof options>): Pick<StepProgram, 'calls' | 'sharesState'> {
  try {
    return programOf(given);
  } catch (error) {
    if (error instanceof StartupError) {
      return { calls: [], sharesState: false };
    }
    throw error;
  }
}

/** Where the code picks no targets, their hops get its rows as any other would. */
function targetsOf(given: Values<typeof options>): string[] {
  const { calls } = analysed(given);
  if (!hasFlag(calls, 'routes')) {
    return [];
  }
  const named = calls.flatMap(({ name, subject }) =>
    name === 'findOutputRowSet' && subject ? [subject] : [],
  );
  return [...given.targets.map(({ name }) => name), ...named];
}

export default defineStep({
  title: 'User defined Java class',
  summary: 'Runs a Java class that reads and writes rows. It is compiled to JavaScript.',
  options,
  injection: {
    keys: {
      CLEAR_RESULT_FIELDS: anyYes('clear_result_fields'),
      ...below('definitions/definition', {
        CLASS_NAME: 'class_name',
        CLASS_SOURCE: 'class_source',
      }),
      ...below('fields/field', {
        FIELD_NAME: 'field_name',
        FIELD_TYPE: { tag: 'field_type', clears: true },
        FIELD_LENGTH: { tag: 'field_length', clears: true },
        FIELD_PRECISION: { tag: 'field_precision', clears: true },
      }),
      ...below('info_steps/info_step', {
        INFO_TAG: 'step_tag',
        INFO_STEP_NAME: 'step_name',
        INFO_DESCRIPTION: 'step_description',
      }),
      ...below('target_steps/target_step', {
        TARGET_TAG: 'step_tag',
        TARGET_STEP_NAME: 'step_name',
        TARGET_DESCRIPTION: 'step_description',
      }),
      ...below('usage_parameters/usage_parameter', {
        TAG: 'parameter_tag',
        VALUE: 'parameter_value',
        DESCRIPTION: 'parameter_description',
      }),
    },
  },
  traits(options) {
    const { calls, sharesState } = analysed(options);
    const traits = traitsOfCalls(calls, 'run');
    return sharesState ? { ...traits, placement: 'with-run' } : traits;
  },
  errorCode: 'UDJC001',
  infoSteps: ({ infos }) => infos.map(({ name }) => name),
  targetSteps: targetsOf,
  validate: ({ options }) => void programOf(options),
  prepare({ options, input, step }) {
    const program = programOf(options);
    const { clearsFields } = options;
    const shapesRows = hasFlag(program.calls, 'shapes');
    const added = options.fields.map(({ name, type, length, precision }) =>
      column(name, type, { length, precision }),
    );
    const output = (clearsFields ? Layout.EMPTY : input).append(...added);
    const wiring = {
      infos: byTag(options.infos),
      targets: byTag(options.targets),
      clearsFields,
      shapesRows,
      parameters: new Map(options.parameters.map(({ tag, value }) => [tag, value])),
    };
    return streamRows(shapesRows ? undefined : output, (batches) =>
      program.run(
        new TransformClass(step, wiring, { input, output }, batches[Symbol.asyncIterator]()),
      ),
    );
  },
});
