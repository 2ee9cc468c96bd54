import type { VirtualFile } from '../../../core/files/virtual-file';
import { defineGuard } from '../../../core/guards';
import type { XlsEditor } from '../../../formats/spreadsheet/xls/workbook-editor';

const PNG_START = Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1');
/** Kettle's measures. */
const COLUMNS_PER_PIXEL = 0.016;
const ROWS_PER_PIXEL = 0.0625;

const lostImage = defineGuard<{ file: VirtualFile; reason: string }>({
  kind: 'cut-values',
  fails: 'run',
  sentence: ({ file, reason }) => `the header image ${file} would be left out, as ${reason}`,
});

/** As in Kettle, it lies over the first cells, and moves none. */
export async function drawHeaderImage(
  editor: XlsEditor,
  sheet: string,
  file: VirtualFile,
  isAppending: boolean,
): Promise<void> {
  const png = await file.readAll();
  if (png.length < PNG_START.length + 8 || png.indexOf(PNG_START) !== 0) {
    return lostImage.trip({ file, reason: 'it is no PNG file; convert it' });
  }
  const columns = Math.min(png.readUInt32BE(PNG_START.length) * COLUMNS_PER_PIXEL, 255);
  const rows = png.readUInt32BE(PNG_START.length + 4) * ROWS_PER_PIXEL;
  // A sheet that is appended to has it from the first run.
  if (!editor.addPicture(sheet, { png, columns, rows }) && !isAppending) {
    lostImage.trip({
      file,
      reason: "the template's sheet has pictures, charts or comments; put it into the template",
    });
  }
}
