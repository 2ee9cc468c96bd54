import {
  choice,
  defineStep,
  expanded,
  flag,
  parallelList,
  StartupError,
  streamRows,
} from '../../core/engine';
import { directoriesFrom, pathIn } from '../../core/model/repository';
import { column, Layout } from '../../core/values';
import { javaRegex } from '../../core/values/java-regex';

const KINDS = {
  All: ['transformation', 'job'],
  Transformations: ['transformation'],
  Jobs: ['job'],
} as const;

export default defineStep({
  title: 'Get repository names',
  summary: 'Lists the transformations and jobs in directories of the repository.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    kinds: choice('object_type', ['All', 'Transformations', 'Jobs']),
    lines: parallelList('file', {
      directory: expanded('directory'),
      mask: expanded('name_mask'),
      exclude: expanded('exclude_name_mask'),
      below: flag('include_subfolders'),
    }),
    numbered: flag('rownum'),
    numberField: expanded('rownum_field'),
  },
  open({ step }) {
    const { repository } = step.run.session.loader;
    if (!repository) {
      throw new StartupError('the run has no repository; use -rep');
    }
    return repository;
  },
  prepare({ options, step, opened }) {
    const lines = options.lines.map((line) => {
      const [mask, exclude] = [line.mask, line.exclude].map(
        (text) => text && javaRegex(text, { whole: true }),
      );
      return {
        ...line,
        wants: (name: string) => (!mask || mask.test(name)) && !(exclude && exclude.test(name)),
      };
    });
    const layout = Layout.of([
      ...['object', 'directory', 'name', 'object_type'].map((name) =>
        column(name, 'String', { length: 500 }),
      ),
      ...['object_id', 'modified_by'].map((name) => column(name, 'String')),
      column('modified_date', 'Date'),
      column('description', 'String', { length: 500 }),
      ...(options.numbered
        ? [column(options.numberField, 'Integer', { length: 10, precision: 0 })]
        : []),
    ]);
    return streamRows(layout, async function* () {
      const repository = opened();
      let number = 0;
      for (const line of lines) {
        const top = `/${line.directory.replace(/^\/+|\/+$/g, '')}`;
        for (const directory of line.below ? await directoriesFrom(repository, top) : [top]) {
          for (const kind of KINDS[options.kinds]) {
            step.signal.throwIfAborted();
            const objects = (await repository.objects(kind, directory)).filter(({ name }) =>
              line.wants(name),
            );
            if (objects.length === 0) {
              continue;
            }
            yield objects.map(({ name, id, modifiedBy, modified, description }) => [
              ...[
                pathIn(directory, name),
                directory,
                name,
                kind,
                id,
                modifiedBy || null,
                modified ?? null,
              ],
              ...[description || null, ...(options.numbered ? [++number] : [])],
            ]);
          }
        }
      }
    });
  },
});
