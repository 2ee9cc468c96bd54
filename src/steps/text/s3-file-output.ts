import { defineStep } from '../../core/engine';
import { keyOptions, useKeys } from './shared/s3-keys';
import { open as openFiles, textOutputStep } from './shared/output-step';

const options = { ...textOutputStep.options, ...keyOptions('access_key', 'secret_key') };

export default defineStep<typeof options, Awaited<ReturnType<typeof openFiles>>>({
  ...textOutputStep,
  title: 'S3 file output',
  summary: 'Writes rows to a text file in an S3 bucket.',
  options,
  open(context) {
    useKeys(context.step.variables, context.options);
    return openFiles(context);
  },
});
