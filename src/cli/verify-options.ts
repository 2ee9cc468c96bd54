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
  {
    name: 'tap',
    value: 'STEP=FILE',
    takesPairs: true,
    about: "saves a step's rows as CSV during the run, also inside a job; may be repeated",
    watcher: () => import('./watchers/tap'),
  },
  {
    name: 'where',
    value: 'CONDITION',
    about: 'with -tap: only the rows for which it holds, such as "id = 7"',
  },
  { name: 'column', value: 'NAME', about: 'with -fields: follows this field back to its sources' },
  {
    name: 'from',
    value: 'VERSION',
    about: 'with -check: also points at what Kettle has changed since that version',
  },
];

export const verifyOptions = options.map((option) => ({ ...option, ours: true }));
