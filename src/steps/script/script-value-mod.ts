import { custom, defineStep, ignored } from '../../core/engine';
import { scriptBody } from './shared/step-body';
import { hasEffects, scriptOptions, validateScripts } from './shared/step-options';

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
  traits: (options) => ({
    effects: hasEffects(options) ? 'writes' : 'none',
    state: 'run',
    placement: 'anywhere',
  }),
  errorCode: 'SCR-001',
  validate: ({ options }) => validateScripts(options),
  prepare: ({ options, input, step }) =>
    scriptBody(options, input, step, options.compatible ? 'compatible' : 'objects'),
});
