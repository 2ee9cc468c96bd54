import { defineStep } from '../../core/engine';
import { describeMapping, openMapping, runMapping } from './shared/mapping';
import { type MappingOptions, mappingOptions, type Path } from './shared/mapping-options';

const onlyPath = ([first]: readonly Path[]): Path[] => [
  { ...{ renamesBack: false, renames: [] }, ...first, from: '', to: '' },
];

const withOnePath = (options: MappingOptions): MappingOptions => ({
  ...options,
  inputs: onlyPath(options.inputs),
  outputs: onlyPath(options.outputs),
});

export default defineStep({
  title: 'Simple mapping (sub-transformation)',
  summary:
    'Runs another transformation, which has one input and one output, as a part of this one.',
  traits: { effects: 'reads', state: 'run', placement: 'with-run' },
  options: mappingOptions,
  describe: ({ options, step }) => describeMapping(step, withOnePath(options)),
  open: ({ options, step }) => openMapping(step, withOnePath(options)),
  prepare: ({ opened }) => runMapping(opened()),
});
