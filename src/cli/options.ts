import { LOG_LEVELS } from '../core/log/logger';
import type { CliOption } from './tool';

export const RUNNING = 'Running:';
export const LOGGING = 'Logging:';
export const SHOWING = 'Instead of a run:';

/** The options that pan and kitchen share. */
export const sharedOptions: readonly CliOption[] = [
  { heading: RUNNING, name: 'file', value: 'FILE', about: 'the file to run' },
  { heading: RUNNING, name: 'param', value: 'NAME=VALUE', about: 'sets a declared parameter; may be repeated' },
  { heading: RUNNING, name: 'initialDir', value: 'FOLDER', about: 'where a relative -file is looked for' },
  { heading: RUNNING, name: 'safemode', about: 'fails when the inputs of a step have different layouts' },
  { heading: RUNNING, name: 'strict', ours: true, about: 'fails on doubtful data that would draw a warning' },
  {
    heading: RUNNING,
    name: 'threads',
    value: 'N',
    ours: true,
    about: 'the most threads to use; one for each core unless given',
  },
  {
    heading: RUNNING,
    name: 'replay',
    value: 'DATE',
    about: 'reads only the lines that failed in the run begun at yyyy/MM/dd HH:mm:ss',
  },
  { heading: RUNNING, name: 'norep', about: 'uses no repository, whatever the environment says' },
  { heading: LOGGING, name: 'level', value: 'LEVEL', about: `${LOG_LEVELS.join(', ')}; Basic unless given` },
  { heading: LOGGING, name: 'logfile', value: 'FILE', about: 'also appends the log to this file' },
  { heading: LOGGING, name: 'log', value: 'FILE', about: 'the older name of -logfile' },
  { heading: LOGGING, name: 'metrics', about: 'logs how long each step took' },
  {
    heading: LOGGING,
    name: 'maxloglines',
    value: 'N',
    about: 'the lines kept in memory for log tables and mails (5000)',
  },
  { heading: LOGGING, name: 'maxlogtimeout', value: 'MINUTES', about: 'how long those lines are kept (1440)' },
  {
    heading: SHOWING,
    name: 'listparam',
    about: 'lists the parameters and exits with 7',
    command: () => import('./commands/list-parameters'),
  },
  { heading: SHOWING, name: 'version', about: 'shows the version' },
  { heading: SHOWING, name: 'help', ours: true, about: 'shows this text' },
  { name: 'uuid', value: 'ID' },
];
