import { KettleError } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { damaged, kindOf } from './file-kind';
import type { ReadSettings, Workbook } from './workbook';

/** Opens an xlsx, xls or ods file by its content. Only xlsx without a password streams. */
export async function openWorkbook(file: VirtualFile, settings: ReadSettings): Promise<Workbook> {
  try {
    const kind = await kindOf(file);
    if (kind === 'zip') {
      const members = await (await import('../archives/zip')).zipMembers(file);
      const has = (pattern: RegExp): boolean => members.some(({ name }) => pattern.test(name));
      if (has(/^(content\.xml|encrypted-package)$/)) {
        return await (await import('./read-ods')).readOds(file, members);
      }
      if (!has(/workbook\.bin$/)) {
        if (has(/^_rels.\.rels$/)) {
          return await (await import('./xlsx/read')).readXlsx(file, members);
        }
        throw new KettleError(`${file} is not a workbook: it is a zip archive of other files`);
      }
    }
    return await (await import('./read-whole')).readWhole(file, kind, settings);
  } catch (error) {
    throw damaged(file, error);
  }
}
