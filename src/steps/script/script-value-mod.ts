import { anyYes, below, custom, defineStep, ignored } from '../../core/engine';
import { scriptTraits, validateScripts } from './shared/analysis';
import { scriptBody } from './shared/step-body';
import { scriptOptions } from './shared/step-options';

export default defineStep({
  title: 'Modified JavaScript value',
  summary: 'Runs JavaScript for each row, and adds its variables as fields.',
  options: {
    ...scriptOptions,
    compatible: custom('compatible', (node) => !node?.text || /^y$/i.test(node.text), {
      about: 'Fields are Value objects, as in Kettle 2. On if the tag is absent.',
    }),
    optimizationLevel: ignored('optimizationLevel', 'Scripts are always compiled.'),
  },
  injection: {
    keys: {
      COMPATIBILITY_MODE: anyYes('compatible'),
      OPTIMIZATION_LEVEL: 'optimizationLevel',
      ...below('fields/field', {
        FIELD_NAME: 'name',
        FIELD_RENAME_TO: 'rename',
        FIELD_TYPE: { tag: 'type', clears: true },
        FIELD_LENGTH: { tag: 'length', clears: true },
        FIELD_PRECISION: { tag: 'precision', clears: true },
        FIELD_REPLACE: 'replace',
      }),
      ...below('jsScripts/jsScript', {
        SCRIPT_NAME: 'jsScript_name',
        SCRIPT: 'jsScript_script',
      }),
    },
  },
  traits: (options) => scriptTraits(options),
  errorCode: 'SCR-001',
  validate: ({ options }) => validateScripts(options),
  prepare: ({ options, input, step }) =>
    scriptBody(options, input, step, options.compatible ? 'compatible' : 'objects'),
});
