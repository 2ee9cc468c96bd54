import { resolveFile } from '../core/files/resolve';
import type { VirtualFile } from '../core/files/virtual-file';
import { Variables } from '../core/variables/variables';

/** The file that an option names, with its folder made. */
export async function fileToWrite(name: string): Promise<VirtualFile> {
  const file = resolveFile(new Variables().expand(name));
  await file.parent().createFolder();
  return file;
}

/**
 * Empties the file at once: a run is not begun if its report cannot be written, and no earlier
 * report outlives a kill.
 */
export async function reportFile(name: string): Promise<(text: string) => Promise<void>> {
  const file = await fileToWrite(name);
  await file.writeAll(Buffer.alloc(0));
  return (text) => file.writeAll(Buffer.from(text));
}
