import { listFolder } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { xmlText } from '../../formats/xml/read-file';
import {
  choice,
  defineEntry,
  type Entry,
  expanded,
  flag,
  integer,
  KettleError,
  list,
  messageOf,
  path,
} from '../../core/job';
import { formatter } from '../../core/values';
import { javaRegex } from '../../core/values/java-regex';
import { faultOfXmlStream } from '../../formats/xml/well-formed';

async function isWellFormed(file: VirtualFile, entry: Entry): Promise<boolean> {
  const fault = await faultOfXmlStream(xmlText(file.read()), entry.signal);
  if (fault) {
    entry.log.warn(`${file}: ${fault.message}`);
  }
  return !fault;
}

async function filesAt(
  named: VirtualFile,
  wildcard: string,
  deep: boolean,
): Promise<VirtualFile[]> {
  const info = await named.stat();
  if (!info) {
    throw new KettleError(`${named} does not exist`);
  }
  if (info.type === 'file') {
    return [named];
  }
  const pattern = javaRegex(wildcard || '.*', { whole: true });
  // Kettle holds the wildcard against the whole URI.
  return (await listFolder(named, deep))
    .filter(({ file, info }) => info.type === 'file' && pattern.test(file.uri))
    .map(({ file }) => file);
}

export default defineEntry({
  title: 'Check if XML file is well formed',
  summary: 'Checks that files are well-formed XML.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    sources: list('fields/field', {
      name: path('source_filefolder', 'read'),
      wildcard: expanded('wildcard'),
    }),
    fromRows: flag('arg_from_previous'),
    subfolders: flag('include_subfolders'),
    condition: choice('success_condition', [
      'success_if_no_errors',
      'success_when_at_least',
      'success_if_bad_formed_files_less',
    ]),
    limit: integer('nr_errors_less_than', 10, { storedAs: 'text' }),
    addToResult: choice('resultfilenames', [
      'all_filenames',
      'only_well_formed_filenames',
      'only_bad_formed_filenames',
    ]),
  },
  async run({ options, entry, result }) {
    const sources = options.fromRows
      ? result.rows.map(({ layout, row }) => {
          const [name, wildcard] = [0, 1].map((at) =>
            entry.variables.expand((at < layout.width && formatter(layout.at(at))(row[at])) || ''),
          );
          return { name, wildcard };
        })
      : options.sources;
    let good = 0;
    let bad = 0;
    let missing = 0;
    for (const { name, wildcard } of sources) {
      if (missing > 0 && options.condition === 'success_if_no_errors') {
        break;
      }
      try {
        for (const file of await filesAt(entry.file(name), wildcard, options.subfolders)) {
          const fine = await isWellFormed(file, entry);
          if (fine) {
            good++;
          } else {
            bad++;
          }
          if (
            options.addToResult !==
            (fine ? 'only_bad_formed_filenames' : 'only_well_formed_filenames')
          ) {
            entry.addResultFile(file);
          }
        }
      } catch (error) {
        entry.signal.throwIfAborted();
        entry.log.warn(messageOf(error));
        missing++;
      }
    }
    const success = {
      success_if_no_errors: bad + missing === 0,
      success_when_at_least: good >= options.limit,
      success_if_bad_formed_files_less: bad < options.limit,
    }[options.condition];
    Object.assign(result.lines, { written: good, rejected: bad });
    if (!success) {
      entry.report(
        new KettleError(
          `${good} files are well-formed, ${bad} are not, and ${missing} could not be found`,
        ),
      );
    }
    result.errors = success ? 0 : bad + missing;
    return success;
  },
});
