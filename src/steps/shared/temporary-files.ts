import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expanded, ignored } from '../../core/model/options';

/** The options of a step that holds rows back on disk. */
export const temporaryFileOptions = {
  folder: expanded('directory', {
    about: "For temporary files; the system's folder is used if this is none.",
  }),
  prefix: ignored('prefix', 'Temporary files have no name.'),
};

export const NOT_COMPRESSED = 'Temporary files are not compressed.';

/**
 * Rows go to disk at other moments than in Kettle, so a folder that it never came to need must not
 * fail the run.
 */
export function usableFolder(name: string): string | undefined {
  try {
    const folder = name.startsWith('file:') ? fileURLToPath(name) : name;
    fs.accessSync(folder, fs.constants.W_OK);
    return fs.statSync(folder).isDirectory() ? folder : undefined;
  } catch {
    return undefined;
  }
}
