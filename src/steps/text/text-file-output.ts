import { defineStep } from '../../core/engine';
import { open, textOutputStep } from './shared/output-step';

export default defineStep({
  ...textOutputStep,
  async openAfterFailure({ options, step }) {
    if (options.compression !== 'None' || options.zipped) {
      return;
    }
    // Appending creates a missing file, but does not empty the result of an earlier run.
    await open({ options: { ...options, file: { ...options.file, append: true } }, step });
  },
});
