import { custom, defineStep, ignored, list, text, type Values } from '../../core/engine';
import { describeMapping, openMapping, runMapping } from './shared/mapping';
import { mappingOptions, type MappingOptions } from './shared/mapping-options';

const declared = {
  ...mappingOptions,
  manyInputs: ignored('allow_multiple_input', 'It only changes the dialog.'),
  manyOutputs: ignored('allow_multiple_output', 'It only changes the dialog.'),
  hasPaths: custom('mappings', (node) => node !== undefined, {
    repository: false,
    about: 'Absent before Kettle 3.0.',
  }),
  oldInputs: list('input/connector', {
    from: text('field', { repository: 'input_field' }),
    to: text('mapping', { repository: 'input_mapping' }),
  }),
  oldOutputs: list('output/connector', {
    from: text('mapping', { repository: 'output_mapping' }),
    to: text('field', { repository: 'output_field' }),
  }),
};

function withPaths(options: Values<typeof declared>): MappingOptions {
  if (options.hasPaths) {
    return options;
  }
  const [inputs, outputs] = [options.oldInputs, options.oldOutputs].map((renames) => [
    { from: '', to: '', renamesBack: false, renames },
  ]);
  return { ...options, inputs, outputs, inheritsAll: true };
}

export default defineStep({
  title: 'Mapping (sub-transformation)',
  summary:
    'Runs another transformation as a part of this one, with any number of inputs and outputs.',
  traits: { effects: 'reads', state: 'run', placement: 'with-run' },
  options: declared,
  infoSteps: ({ inputs }) => inputs.map(({ from }) => from),
  targetSteps: ({ outputs }) => outputs.map(({ to }) => to),
  describe: ({ options, step }) => describeMapping(step, withPaths(options)),
  open: ({ options, step }) => openMapping(step, withPaths(options)),
  prepare: ({ opened }) => runMapping(opened()),
});
