import { filesAt, nameMatcher } from '../../core/files/file-list';
import { choice, defineEntry, expanded, flag, KettleError, list, path } from '../../core/job';
import { fieldText } from '../../core/job/call-options';
import { numberTestOptions, parseDouble, passes } from './shared/number-test';
import { Attempts } from '../../core/job/attempts';

const SCALES = ['bytes', 'kbytes', 'mbytes', 'gbytes'] as const;

export default defineEntry({
  title: 'Evaluate files metrics',
  summary: 'Tests the number or the total size of some files.',
  traits: ({ source }) => ({
    effects: 'reads',
    state: 'none',
    placement: 'with-run',
    readsPreviousResult: source === 'filenamesresult',
  }),
  options: {
    source: choice('source_files', ['files', 'filenamesresult', 'previousresult'], {
      lenient: true,
    }),
    lines: list('fields/field', {
      name: path('source_filefolder', 'read'),
      mask: expanded('wildcard'),
      deep: flag('include_subFolders'),
    }),
    resultMask: expanded('result_filenames_wildcard'),
    nameField: expanded('Result_field_file', { was: ['result_field_file'] }),
    maskField: expanded('Result_field_wildcard', {
      was: ['result_field_wildcard'],
      repository: 'result_field_wild',
    }),
    deepField: expanded('Result_field_includesubfolders', {
      was: ['result_field_includesubfolders'],
    }),
    metric: choice('evaluation_type', ['size', 'count'], { lenient: true }),
    scale: choice('scale', SCALES, { lenient: true }),
    test: numberTestOptions,
  },
  async run({ options, entry, result }) {
    const { source, metric, nameField, maskField, deepField } = options;
    const sizes: number[] = [];
    if (source === 'filenamesresult') {
      const matches = nameMatcher(options.resultMask);
      for (const { file } of result.files.values()) {
        const info = matches(file.baseName) && (await file.stat());
        if (info) {
          sizes.push(info.size);
        }
      }
    } else {
      if (source === 'files' ? options.lines.length === 0 : !nameField) {
        throw new KettleError('no files are named');
      }
      const lines =
        source === 'files'
          ? options.lines
          : result.rows.map((row) => {
              const [name, mask, deep] = [nameField, maskField, deepField].map(
                (field) => field && entry.variables.expand(fieldText(row, field)),
              );
              return { name, mask, deep: deep.toUpperCase() === 'Y' };
            });
      // As in Kettle, a missing file is counted as an error, but the others still decide the
      // answer.
      await new Attempts(entry).each(lines, async ({ name, mask, deep }) => {
        const found = await filesAt(entry.file(name), mask, deep);
        if (!found) {
          throw new KettleError(`${entry.file(name)} does not exist`);
        }
        for (const { info } of found) {
          sizes.push(info.size);
        }
      });
    }
    const actual = metric === 'count' ? sizes.length : sizes.reduce((sum, size) => sum + size, 0);
    const unit = metric === 'count' ? 1 : 1024 ** SCALES.indexOf(options.scale);
    entry.log.detailed(`The ${metric} of the files is ${actual}`);
    const { condition, min, max } = options.test;
    // Unlike a simple evaluation, this one takes equal bounds.
    if (condition === 'between') {
      return actual >= parseDouble(min) * unit && actual <= parseDouble(max) * unit;
    }
    return passes(actual, options.test, (text) => parseDouble(text) * unit);
  },
});
