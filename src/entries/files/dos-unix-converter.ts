import { filesAt } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { choice, defineEntry, expanded, flag, KettleError, list, path } from '../../core/job';
import { linesOrRows } from '../shared/file-lines';
import { Attempts, successOptions } from '../../core/job/attempts';
import { XmlNode } from '../../core/model/xml';

/** The bytes as texts, none of which ends between a CR and its LF. */
async function* textsOf(file: VirtualFile): AsyncIterable<string> {
  let held = '';
  for await (const chunk of file.read()) {
    const text = held + chunk.toString('latin1');
    held = text.endsWith('\r') ? '\r' : '';
    yield text.slice(0, text.length - held.length);
  }
  yield held;
}

async function isDos(file: VirtualFile): Promise<boolean> {
  for await (const text of textsOf(file)) {
    if (/\r(?!\n)|(?<!\r)\n/.test(text)) {
      return false;
    }
  }
  return true;
}

async function* converted(file: VirtualFile, lineEnd: string): AsyncIterable<Buffer> {
  for await (const text of textsOf(file)) {
    if (text.includes('\0')) {
      throw new KettleError(`${file} is binary or UTF-16, which a conversion would damage`);
    }
    yield Buffer.from(text.replace(/\r?\n/g, lineEnd), 'latin1');
  }
}

export default defineEntry({
  title: 'Convert file between Windows and Unix',
  summary: 'Converts the line ends of files between DOS and Unix.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    lines: list('fields/field', {
      name: path('source_filefolder', 'write'),
      mask: expanded('wildcard'),
      direction: choice('ConversionType', ['guess', 'dostounix', 'unixtodos'], {
        lenient: true,
        // Kettle stores one direction for all lines.
        restore: (stored) => [new XmlNode('ConversionType', stored.get('ConversionType', 0))],
      }),
    }),
    fromRows: flag('arg_from_previous'),
    deep: flag('include_subfolders'),
    listed: choice(
      'resultfilenames',
      ['nothing', 'all_filenames', 'only_processed_filenames', 'only_error_filenames'],
      { lenient: true },
    ),
    success: successOptions('nr_errors_less_than'),
  },
  async run({ options, entry, result }) {
    const attempts = new Attempts(entry, options.success);
    await attempts.each(
      linesOrRows(options, ['name', 'mask', 'direction'], entry, result),
      async (line) => {
        const found = await filesAt(entry.file(line.name), line.mask, options.deep);
        if (!found) {
          throw new KettleError(`${entry.file(line.name)} does not exist`);
        }
        const direction = line.direction.toLowerCase();
        await attempts.each(found, async ({ file }) => {
          let outcome = 'only_error_filenames';
          try {
            const toUnix =
              direction === 'dostounix' || (direction !== 'unixtodos' && (await isDos(file)));
            await file.writeWhole(converted(file, toUnix ? '\n' : '\r\n'), entry.signal);
            outcome = 'only_processed_filenames';
            attempts.successes++;
          } finally {
            if (options.listed === 'all_filenames' || options.listed === outcome) {
              entry.addResultFile(file);
            }
          }
        });
      },
    );
    result.lines.written = attempts.successes;
    result.lines.rejected = attempts.errors;
    if (attempts.succeeded) {
      result.errors = 0;
    }
    return attempts.succeeded;
  },
});
