import { defineStep, expanded, flag, integer, KettleError, parallelList } from '../../core/engine';
import { accessOf, rootOf, shownUri } from '../shared/file-fields';
import { fileLineOptions, listFiles, requireAll } from '../../core/files/file-list';
import { countColumn, fileRows, textField } from '../shared/file-rows';
import { column } from '../../core/values';

export default defineStep({
  title: 'Get subfolder names',
  summary: 'Lists the folders below some folders, to any depth.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere', order: 'undefined' },
  options: {
    folders: parallelList('file', {
      name: fileLineOptions.name,
      required: fileLineOptions.required,
    }),
    fromField: flag('foldername_dynamic'),
    nameField: expanded('foldername_field'),
    numbered: flag('rownum'),
    numberField: expanded('rownum_field'),
    limit: integer('limit', 0),
  },
  prepare({ options, step, input }) {
    const { fromField, numbered } = options;
    if (fromField && !options.nameField) {
      throw new KettleError('the field with the folder name is not chosen');
    }
    const nameOf = textField(input, fromField ? options.nameField : '');
    let number = 0;
    return fileRows({
      step,
      input: fromField ? input : undefined,
      limit: options.limit,
      stopsShort: true,
      columns: [
        ...['folderName', 'short_folderName', 'path'].map((name) =>
          column(name, 'String', { length: 500 }),
        ),
        ...['ishidden', 'isreadable', 'iswriteable'].map((name) => column(name, 'Boolean')),
        column('lastmodifiedtime', 'Date'),
        ...['uri', 'rooturi'].map((name) => column(name, 'String')),
        countColumn('childrens'),
        ...(numbered ? [countColumn(options.numberField)] : []),
      ],
      async *produce(row) {
        const named = fromField
          ? [{ name: step.variables.expand(nameOf(row)), required: false }]
          : options.folders;
        const lines = named.map((line) => ({ ...line, mask: '', exclude: '', subfolders: true }));
        for (const folder of requireAll(await listFiles(step, lines, 'folder'))) {
          const info = await folder.stat();
          if (info?.type !== 'folder') {
            continue;
          }
          yield [
            ...[
              String(folder),
              folder.baseName,
              String(folder.parent()),
              ...accessOf(folder),
              info.modified,
            ],
            ...[
              shownUri(folder),
              rootOf(folder).uri,
              (await folder.list()).length,
              ...(numbered ? [++number] : []),
            ],
          ];
        }
      },
    });
  },
});
