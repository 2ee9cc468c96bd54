import type { Batches } from '../../engine/body';
import type { Step } from '../../engine/step';
import { fileField } from '../../files/file-rows';
import type { VirtualFile } from '../../files/virtual-file';
import type { Layout } from '../../values';

/** For "accept file names from a step": all names are taken before the first file is read. */
export function namedFiles(step: Step, input: Layout, field: string): (batches: Batches) => Promise<VirtualFile[]> {
  const fileOf = fileField(step, input, field);
  return async (batches) => {
    const files: VirtualFile[] = [];
    for await (const batch of batches) files.push(...batch.map(fileOf));
    return files;
  };
}
