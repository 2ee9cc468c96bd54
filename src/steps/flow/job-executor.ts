import { defineStep, KettleError, streamRows } from '../../core/engine';
import { callFrom } from './shared/call';
import { declaredLayout } from './shared/declared-fields';
import { Executions, executorOptions, grouper, reporter, resultWith } from './shared/executor';
import { rowsTo } from './shared/result-rows';
import { JobRun } from '../../core/job/job-run';
import { reference } from '../../core/model/loader';
import { type Layout, reader } from '../../core/values';

function requireListedTypes(listed: Layout, given: Layout): void {
  for (const { name, type, index } of listed.fields) {
    const found = index < given.width ? `a ${given.at(index).type}` : 'nothing';
    if (found !== `a ${type}`) {
      throw new KettleError(
        `the result field "${name}" is listed as a ${type}, ` +
          `but the job gives ${found} in place ${index + 1}`,
      );
    }
  }
}

export default defineStep({
  title: 'Job executor',
  summary: 'Runs a job for each row or group of rows. A run that fails does not fail this step.',
  traits: { effects: 'reads', state: 'run', placement: 'with-run', runsCode: true },
  options: {
    job: reference('job', {
      file: ['filename'],
      name: ['job_name'],
      directory: ['directory_path'],
      id: ['job_object_id'],
    }),
    ...executorOptions,
  },
  targetSteps: ({ outcomeStep, rowsStep, filesStep }) => [outcomeStep, rowsStep, filesStep],
  open: ({ options, step }) => step.load('job', options.job),
  prepare({ options, input, step, opened }) {
    // Kettle calls the field "filename" whatever its name is set to.
    const report = reporter(step, options, options.filesField && 'filename');
    const resultRows = step.target(options.rowsStep);
    const rowsLayout = declaredLayout(options.rowsFields);
    resultRows?.setLayout(rowsLayout);
    const groupsOf = grouper(options, input);
    const fromFields = options.parameters
      .filter(({ field }) => field)
      .map(({ name, field }) => ({ name, read: reader(input.require(field), 'String') }));
    const listed = options.parameters.map(({ name, value }) => [name, value] as const);

    return streamRows(input, async function* (batches) {
      const executions = new Executions(step, options);
      for await (const rows of groupsOf(batches)) {
        for (const { name, read } of fromFields) {
          step.variables.set(name, read(rows[0]) ?? '');
        }
        const run = new JobRun(opened(), {
          ...callFrom(step, listed, options.inheritsAll),
          previous: resultWith(input, rows),
        });
        const result = await executions.resultOf(run);
        report(result, Date.now() - run.startedAt);
        if (resultRows && result.rows.length > 0) {
          requireListedTypes(rowsLayout, result.rows[0].layout);
          rowsTo(resultRows, rowsLayout, result.rows);
        }
        yield [];
      }
      executions.end();
    });
  },
});
