import type { CliOption } from './tool';

const options: readonly CliOption[] = [
  {
    name: 'compare',
    value: 'DIR',
    about: "compares each step's rows with those of the Kettle in DIR; nothing is written",
    command: () => import('./commands/compare'),
  },
  {
    name: 'expectlog',
    value: 'FILE',
    about: "holds the run's counters against a log of Kettle, and exits with 5 if they differ",
    watcher: () => import('./watchers/expect-log'),
  },
  {
    name: 'diff',
    value: '[A]',
    about: 'compares the two folders, files or connection URLs given',
    command: () => import('./commands/diff'),
  },
  { name: 'ignore', value: 'COLUMN', about: 'with -diff: leaves a column out; may be repeated' },
  { name: 'key', value: 'COLUMN', about: 'with -diff: pairs rows by this column; may be repeated' },
  {
    name: 'test',
    value: '[PATH]',
    about: 'runs each *.test.yaml in the files and folders given',
    command: () => import('./commands/test'),
  },
  {
    name: 'record',
    value: '[FOLDER]',
    goesWith: 'test',
    about: 'with -test: renews the expected rows; with -file: writes a first test',
    command: () => import('./commands/test'),
  },
];

export const verifyOptions = options.map((option) => ({ ...option, ours: true }));
