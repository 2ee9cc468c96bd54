import { defineStep } from '../../core/engine';
import { oldFileStays } from '../../core/engine/output-files';
import { open, textOutputStep } from './shared/output-step';

export default defineStep({
  ...textOutputStep,
  async openAfterFailure({ options, step }) {
    const isPlain = options.compression === 'None' && !options.zipped && !options.file.command;
    if (!isPlain || !oldFileStays.isAllowed()) {
      return;
    }
    // Appending creates a missing file, but does not empty the result of an earlier run.
    await open({ options: { ...options, file: { ...options.file, append: true } }, step });
  },
});
