import { LOG_LEVELS } from '../core/log/logger';
import type { CliOption } from './tool';
import { verifyOptions } from './verify-options';

export const RUNNING = 'Running:';
export const REPOSITORY = 'Repositories:';
export const WATCHING = 'Unattended runs:';
export const SHOWING = 'Instead of a run:';

export function under(heading: string, options: readonly CliOption[]): CliOption[] {
  return options.map((option) => ({ ...option, heading }));
}

/** The options that pan and kitchen share. */
export const sharedOptions: readonly CliOption[] = [
  ...under(RUNNING, [
    { name: 'file', value: 'FILE', about: 'the file to run' },
    {
      name: 'param',
      value: 'NAME=VALUE',
      takesPairs: true,
      about: 'sets a declared parameter; may be repeated',
    },
    { name: 'initialDir', value: 'FOLDER', about: 'where a relative -file is looked for' },
    {
      name: 'pathmap',
      value: 'FROM=TO',
      takesPairs: true,
      ours: true,
      about: 'looks in TO for file names that start with FROM; may be repeated',
    },
    {
      name: 'plugins',
      value: 'FOLDER',
      ours: true,
      about: 'adds the step types, entry types and Java classes in it; may be repeated',
    },
    { name: 'served', ours: true, command: () => import('./served') },
    {
      name: 'kettlelib',
      value: 'FOLDER',
      ours: true,
      about: "adds the jars in it, such as those of Kettle's lib folder; may be repeated",
    },
    { name: 'safemode', about: 'fails when the inputs of a step have different layouts' },
    {
      name: 'allow',
      value: 'KIND',
      ours: true,
      about: "takes Kettle's way where a guard would fail or mend; KIND[:FILE[:STEP]], or all",
    },
    { name: 'strict', ours: true, about: 'fails on any warning' },
    {
      name: 'threads',
      value: 'N',
      ours: true,
      about: 'the most threads to use; one for each core unless given',
    },
    {
      name: 'replay',
      value: 'DATE',
      about: 'reads only the lines that failed in the run begun at yyyy/MM/dd HH:mm:ss',
    },
  ]),
  ...under(REPOSITORY, [
    { name: 'rep', value: 'NAME', about: 'a repository of repositories.xml; or KETTLE_REPOSITORY' },
    { name: 'user', value: 'NAME', about: 'the login for a database repository; or KETTLE_USER' },
    { name: 'pass', value: 'PASSWORD', about: 'its password; or KETTLE_PASSWORD' },
    { name: 'dir', value: 'DIRECTORY', about: 'the directory in the repository; / unless given' },
    { name: 'norep', about: 'uses no repository, whatever the environment says' },
    {
      name: 'listrep',
      about: 'lists the repositories',
      command: () => import('./commands/list-repositories'),
    },
    {
      name: 'listdir',
      about: 'lists the directories in -dir',
      command: () => import('./commands/list-directory'),
    },
    { name: 'trustuser' },
  ]),
  ...under('Adapting a project without editing it:', [
    {
      name: 'connection',
      value: 'NAME=URL',
      takesPairs: true,
      ours: true,
      about: 'replaces a database connection; may be repeated',
    },
    {
      name: 'connectiononly',
      ours: true,
      about: 'refuses every connection that -connection has not replaced',
    },
    {
      name: 'paramfile',
      value: 'FILE',
      ours: true,
      about: 'sets parameters and variables from a .properties file',
    },
    { name: 'env', ours: true, about: 'lets environment variables fill in undefined names' },
    {
      name: 'secret',
      value: 'NAME=FILE',
      takesPairs: true,
      ours: true,
      about: 'sets a parameter or variable from a file, and masks it in the log',
    },
    {
      name: 'secrets',
      value: 'FOLDER',
      ours: true,
      about: 'does so for each file in a folder, under its name',
    },
    { name: 'timezone', value: 'ZONE', ours: true, about: 'such as Europe/Berlin' },
    { name: 'locale', value: 'NAME', ours: true, about: 'such as de_DE' },
    {
      name: 'charset',
      value: 'NAME',
      ours: true,
      about: 'the encoding wherever none is set; UTF-8 unless given',
    },
  ]),
  ...under('Logging:', [
    { name: 'level', value: 'LEVEL', about: `${LOG_LEVELS.join(', ')}; Basic unless given` },
    { name: 'logfile', value: 'FILE', about: 'also appends the log to this file' },
    { name: 'log', value: 'FILE', about: 'the older name of -logfile' },
    {
      name: 'logformat',
      value: 'FORMAT',
      choices: ['text', 'json'],
      ours: true,
      about: "Kettle's layout, or one object a line",
    },
    {
      name: 'progress',
      value: '[Y|N]',
      ours: true,
      about: 'live counters; shown on a terminal unless given',
    },
    {
      name: 'metrics',
      about: 'logs how long each step took',
      watcher: () => import('./watchers/metrics'),
    },
    {
      name: 'maxloglines',
      value: 'N',
      about: 'the lines kept in memory for log tables and mails (5000)',
    },
    { name: 'maxlogtimeout', value: 'MINUTES', about: 'how long those lines are kept (1440)' },
  ]),
  ...under(WATCHING, [
    {
      name: 'summary',
      value: 'FILE',
      ours: true,
      about: 'writes status, times, counters and errors as JSON',
      watcher: () => import('./watchers/summary'),
    },
    {
      name: 'junit',
      value: 'FILE',
      ours: true,
      about: 'writes a JUnit report',
      watcher: () => import('./watchers/junit'),
    },
    {
      name: 'prometheus',
      value: 'FILE',
      ours: true,
      about: "writes metrics for Prometheus' text-file collector",
      watcher: () => import('./watchers/prometheus'),
    },
    {
      name: 'timeout',
      value: 'TIME',
      ours: true,
      about: 'stops the run after 90s, 15m or 2h, and exits with 124',
      watcher: () => import('./watchers/timeout'),
    },
    {
      name: 'lock',
      value: '[FILE]',
      ours: true,
      about: 'exits with 75 while another run holds the lock',
      watcher: () => import('./watchers/lock'),
    },
    { name: 'lockwait', value: 'TIME', ours: true, about: 'with -lock: waits so long for it' },
  ]),
  ...under('Proving and testing:', verifyOptions),
  ...under('Several machines:', [
    {
      name: 'cluster',
      value: '[URL]',
      ours: true,
      about: 'sends work to the workers of a redis:// or postgres:// queue; or PAN_CLUSTER_URL',
      watcher: () => import('./watchers/cluster'),
    },
    {
      name: 'clusterkey',
      value: 'FILE',
      ours: true,
      about: 'holds the key that callers and workers share; or PAN_CLUSTER_KEY',
    },
    {
      name: 'listen',
      value: 'HOST',
      ours: true,
      about: 'where workers reach this run, with :PORT if wanted; 127.0.0.1 unless given',
    },
    {
      name: 'worker',
      ours: true,
      about: 'works for the runs of -cluster, -threads pieces at a time',
      command: () => import('./commands/worker'),
    },
  ]),
  ...under(SHOWING, [
    {
      name: 'check',
      value: '[PATH]',
      ours: true,
      about: 'checks the files and folders given, offline',
      command: () => import('./commands/check'),
    },
    {
      name: 'variables',
      ours: true,
      about: 'lists the variables used, with their values and sources',
      command: () => import('./commands/variables'),
    },
    {
      name: 'search',
      value: 'TEXT',
      ours: true,
      about: 'finds a text in the files and folders given',
      command: () => import('./commands/search'),
    },
    {
      name: 'graph',
      value: '[FILE]',
      ours: true,
      about: 'draws the diagram as .svg, or as Mermaid',
      command: () => import('./commands/graph'),
    },
    {
      name: 'run',
      ours: true,
      about: 'with -graph: runs first, and adds row counts and the slowest step',
    },
    {
      name: 'preview',
      value: 'STEP',
      ours: true,
      about: "shows a step's rows; only what feeds it runs",
      command: () => import('./commands/preview'),
    },
    {
      name: 'fields',
      value: '[STEP]',
      ours: true,
      about: 'shows the fields that each step gives, or the one named',
      command: () => import('./commands/fields'),
    },
    {
      name: 'impact',
      ours: true,
      about: 'lists the tables, columns and files that are read and written',
      command: () => import('./commands/impact'),
    },
    {
      name: 'sql',
      ours: true,
      about: 'prints the statements that make target and log tables fit',
      command: () => import('./commands/sql'),
    },
    {
      name: 'history',
      ours: true,
      about: 'shows the past runs of a definition, of a directory or of the whole machine',
      command: () => import('./commands/history'),
    },
    {
      name: 'testconn',
      value: '[NAME]',
      ours: true,
      about: 'tries the database connections, or the one named',
      command: () => import('./commands/test-connections'),
    },
    {
      name: 'roundtrip',
      ours: true,
      about: 'with -testconn=NAME: writes edge values to a new table, and reads them back',
    },
    {
      name: 'explore',
      value: '[TABLE]',
      ours: true,
      about: "lists a database's tables, or shows one",
      command: () => import('./commands/explore'),
    },
    {
      name: 'query',
      value: 'SQL',
      ours: true,
      about: 'shows the rows of a query; nothing is changed',
      command: () => import('./commands/query'),
    },
    {
      name: 'db',
      value: 'NAME',
      ours: true,
      about: 'the connection for -explore and -query, if there are several',
    },
    { name: 'rows', value: 'N', ours: true, about: 'the most rows to show' },
    {
      name: 'encrypt',
      value: '[PASSWORD]',
      ours: true,
      about: "prints a password as Kettle's Encr does",
      command: () => import('./commands/encrypt'),
    },
    { name: 'json', ours: true, about: 'makes these commands print one JSON object a line' },
    {
      name: 'listparam',
      about: 'lists the parameters and exits with 7',
      command: () => import('./commands/list-parameters'),
    },
    {
      name: 'completion',
      value: 'SHELL',
      choices: ['bash', 'zsh', 'fish'],
      ours: true,
      about: 'prints a script that completes these options',
      command: () => import('./commands/completion'),
    },
    { name: 'version', about: 'shows the version' },
    { name: 'help', ours: true, about: 'shows this text' },
  ]),
  { name: 'uuid', value: 'ID' },
];
