import {
  choice,
  defineStep,
  eachRow,
  expanded,
  flag,
  KettleError,
  list,
  type Step,
  text,
} from '../../core/engine';
import { formatter, plainFormatter } from '../../core/values';
import { type Scope, setVariable } from '../../core/variables/scopes';

function set(step: Step, name: string, scope: Scope, value: string): void {
  if (!name) {
    throw new KettleError('one of the variables has no name');
  }
  setVariable(step, scope, name, value);
  step.log.basic(`Set variable ${name} to value [${value}]`);
}

function setDefaults(
  step: Step,
  variables: readonly { name: string; scope: Scope; fallback: string }[],
): void {
  for (const { name, scope, fallback } of variables) {
    if (fallback) {
      set(step, name, scope, fallback);
    }
  }
}

export default defineStep({
  title: 'Set variables',
  summary: 'Sets variables from the fields of one row, for what runs after this transformation.',
  traits: { effects: 'none', state: 'run', placement: 'with-run' },
  options: {
    variables: list('fields/field', {
      field: text('field_name'),
      name: text('variable_name'),
      scope: choice('variable_type', ['JVM', 'PARENT_JOB', 'GP_JOB', 'ROOT_JOB'], {
        aliases: {
          'Valid in the parent job': 'PARENT_JOB',
          'Valid in the grand-parent job': 'GP_JOB',
          'Valid in the root job': 'ROOT_JOB',
        },
        lenient: true,
      }),
      fallback: expanded('default_value', { about: 'Used only when no row arrives.' }),
    }),
    usesMasks: flag('use_formatting'),
  },
  open({ options, step }) {
    // The defaults count also where a step before this one fails, and the job goes on.
    step.onClose(() => {
      if (step.run.started && step.signal.aborted && step.counters.read === 0) {
        setDefaults(step, options.variables);
      }
    });
  },
  prepare({ options, input, step }) {
    // Without a hop no field is asked for, and the defaults still count.
    const variables = options.variables.map((variable) => {
      const field = step.hasInput ? input.require(variable.field) : undefined;
      return {
        ...variable,
        at: field?.index ?? 0,
        format: field && (options.usesMasks ? formatter : plainFormatter)(field),
      };
    });
    let rows = 0;
    return eachRow(
      input,
      (row, emit) => {
        if (++rows > 1) {
          throw new KettleError('only one row can set the variables, but a second has arrived');
        }
        step.log.basic('Setting environment variables...');
        for (const { name, scope, at, format } of variables) {
          set(step, name, scope, format?.(row[at]) ?? '');
        }
        emit(row);
      },
      () => {
        if (rows === 0) {
          setDefaults(step, variables);
        }
        step.log.basic(`Finished after ${rows} rows.`);
      },
    );
  },
});
