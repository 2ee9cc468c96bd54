import { defineStep } from '../../core/engine';
import { openMapping, runMapping } from '../../core/flow/mapping';
import { mappingOptions, type Path } from '../../core/flow/mapping-options';

const onlyPath = ([first]: readonly Path[]): Path[] => [
  { ...{ renamesBack: false, renames: [] }, ...first, from: '', to: '' },
];

export default defineStep({
  summary: 'Runs another transformation, which has one input and one output, as a part of this one.',
  options: mappingOptions,
  open: ({ options, step }) =>
    openMapping(step, { ...options, inputs: onlyPath(options.inputs), outputs: onlyPath(options.outputs) }),
  prepare: ({ opened }) => runMapping(opened()),
});
