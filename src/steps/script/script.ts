import { defineStep, UnsupportedError } from '../../core/engine';
import { scriptTraits, validateScripts } from './shared/analysis';
import { scriptBody } from './shared/step-body';
import { scriptOptions } from './shared/step-options';

export default defineStep({
  title: 'Script',
  summary:
    'Runs JavaScript for each row, with fields as plain values. Other languages are refused.',
  options: scriptOptions,
  traits: scriptTraits,
  errorCode: 'SCR-001',
  validate({ options, step }) {
    // Kettle takes the language from the ending of the step's name.
    const language =
      /\.(groovy|j?ruby|rb|python|jython|py|r|renjin|beanshell|bsh|scala|clojure)$/i.exec(
        step.name,
      )?.[1];
    if (language) {
      throw new UnsupportedError(
        `the script language "${language}" is not supported; only JavaScript is`,
      );
    }
    validateScripts(options);
  },
  prepare: ({ options, input, step }) => scriptBody(options, input, step, 'plain'),
});
