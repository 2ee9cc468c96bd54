import type { Batches } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { fileField } from '../../shared/file-rows';
import type { VirtualFile } from '../../../core/files/virtual-file';
import type { Layout } from '../../../core/values';

/** For "accept file names from a step": all names are taken before the first file is read. */
export function namedFiles(
  step: Step,
  input: Layout,
  field: string,
): (batches: Batches) => Promise<VirtualFile[]> {
  const fileOf = fileField(step, input, field);
  return async (batches) => {
    const files: VirtualFile[] = [];
    for await (const batch of batches) {
      files.push(...batch.map(fileOf));
    }
    return files;
  };
}
