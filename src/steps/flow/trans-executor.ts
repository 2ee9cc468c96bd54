import { defineStep, streamRows, text } from '../../core/engine';
import { planOf } from '../../core/engine/plan';
import { TransformationRun } from '../../core/engine/transformation-run';
import { defineMend } from '../../core/guards';
import { calledTransformation, callFrom } from './shared/call';
import { declaredLayout } from './shared/declared-fields';
import { Executions, executorOptions, grouper, reporter, resultWith } from './shared/executor';
import { rowsTo } from './shared/result-rows';
import { loadType } from '../../core/run/session';
import { type Layout, reader, type Row } from '../../core/values';

const NAME = 'Internal.Transformation.Name';

const failureIsNo = defineMend({
  kind: 'ignored-failures',
  sentence: 'the result of a transformation that has failed is N',
});

export default defineStep({
  title: 'Transformation executor',
  summary:
    'Runs a transformation for each row or group of rows. ' +
    'A run that fails does not fail this step.',
  traits: { effects: 'reads', state: 'run', placement: 'with-run', runsCode: true },
  options: {
    transformation: calledTransformation,
    ...executorOptions,
    inputStep: text('executors_output_step', { about: 'It gets the rows as they came.' }),
  },
  targetSteps: ({ outcomeStep, rowsStep, filesStep, inputStep }) => [
    outcomeStep,
    rowsStep,
    filesStep,
    inputStep,
  ],
  async open({ options, step }) {
    const definition = await step.load('transformation', options.transformation);
    // Later, a type that we lack would only fail the runs, and this step would succeed.
    for (const { type } of planOf(definition).steps) {
      await loadType(step.run.session.steps, type, 'step');
    }
    return definition;
  },
  prepare({ options, input, step, opened }) {
    const report = reporter(step, options, options.filesField);
    const resultRows = step.target(options.rowsStep);
    const passed = step.target(options.inputStep);
    passed?.setLayout(input);
    const groupsOf = grouper(options, input, (row) => passed?.push(row.slice()));
    const parameters = options.parameters.map((each) => {
      const field = input.find(each.field);
      return { ...each, read: field && reader(field, 'String') };
    });
    const valuesFrom = (row: Row): [string, string][] =>
      parameters.map(({ name, field, value, read }) => {
        const given = [read?.(row), value].find((candidate) => candidate?.trim());
        if (!given && (field.trim() || !options.inheritsAll)) {
          step.variables.set(name, '');
        }
        return [name, given ?? ''];
      });

    return streamRows(undefined, async function* (batches) {
      let rowsLayout: Layout | undefined;
      const executions = new Executions(step, options);
      for await (const rows of groupsOf(batches)) {
        const call = callFrom(step, valuesFrom(rows[rows.length - 1]), options.inheritsAll);
        const run = new TransformationRun(opened(), { ...call, previous: resultWith(input, rows) });
        // In Kettle the caller's name is among what is inherited.
        if (options.inheritsAll) {
          run.variables.set(NAME, step.variables.get(NAME));
        }
        const result = await executions.resultOf(run);
        // Kettle counts every run that could start as a success.
        result.success ||= run.started && !failureIsNo.applies();
        // The rows keep their own fields, whatever the step lists.
        rowsLayout ??= result.rows.at(0)?.layout;
        if (resultRows && rowsLayout) {
          rowsTo(resultRows, rowsLayout, result.rows);
        }
        report(result, Date.now() - run.startedAt);
        yield [];
      }
      executions.end();
      resultRows?.setLayout(declaredLayout(options.rowsFields));
      yield input;
    });
  },
});
