import { choice, defineStep, expanded, flag, integer, KettleError, text } from '../../core/engine';
import { accessOf, rootOf, shownUri } from '../shared/file-fields';
import { fileListOption, listFiles, requireAll } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { countColumn, fileRows, textField } from '../shared/file-rows';
import { column } from '../../core/values';

const WANTED = { all_files: 'all', only_files: 'file', only_folders: 'folder' } as const;

export default defineStep({
  title: 'Get file names',
  summary: 'Lists files and folders.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere', order: 'undefined' },
  options: {
    files: fileListOption,
    filter: choice('filter/filterfiletype', ['all_files', 'only_files', 'only_folders'], {
      lenient: true,
    }),
    mayFindNone: flag('doNotFailIfNoFile'),
    fromField: flag('filefield'),
    nameField: text('filename_Field'),
    maskField: text('wildcard_Field'),
    excludeField: text('exclude_wildcard_Field'),
    subfolders: flag('dynamic_include_subfolders'),
    numbered: flag('rownum'),
    numberField: expanded('rownum_field'),
    limit: integer('limit', 0),
    addToResult: flag('isaddresult'),
  },
  async open({ options, step }) {
    if (options.fromField) {
      return [];
    }
    const list = await listFiles(step, options.files, WANTED[options.filter]);
    return options.mayFindNone && list.files.length === 0 ? [] : requireAll(list);
  },
  prepare({ options, step, input, opened }) {
    const { fromField, numbered, subfolders } = options;
    if (fromField && !options.nameField) {
      throw new KettleError('the field with the file name is not chosen');
    }
    const fields = [options.nameField, options.maskField, options.excludeField].map((name) =>
      textField(input, fromField ? name : ''),
    );
    let number = 0;
    let last: VirtualFile | undefined;
    return fileRows({
      step,
      input: fromField ? input : undefined,
      limit: options.limit,
      stopsShort: true,
      columns: [
        ...['filename', 'short_filename', 'path', 'type'].map((name) =>
          column(name, 'String', { length: 500 }),
        ),
        ...['exists', 'ishidden', 'isreadable', 'iswriteable'].map((name) =>
          column(name, 'Boolean'),
        ),
        column('lastmodifiedtime', 'Date'),
        column('size', 'Integer'),
        ...['extension', 'uri', 'rooturi'].map((name) => column(name, 'String')),
        ...(numbered ? [countColumn(options.numberField)] : []),
      ],
      onRow() {
        if (last && options.addToResult) {
          step.addResultFile(last);
        }
      },
      async *produce(row) {
        const [name, mask, exclude] = fields.map((read) => step.variables.expand(read(row)));
        const line = { name, mask, exclude, subfolders, required: false };
        for (const file of fromField
          ? (await listFiles(step, [line], WANTED[options.filter])).files
          : opened()) {
          const info = await file.stat();
          last = file;
          yield [
            ...[String(file), file.baseName, String(file.parent()), info?.type ?? 'imaginary'],
            ...[
              info !== undefined,
              ...accessOf(file),
              info?.modified ?? null,
              info?.type === 'file' ? info.size : null,
            ],
            ...[file.extension, shownUri(file), rootOf(file).uri, ...(numbered ? [++number] : [])],
          ];
        }
      },
    });
  },
});
