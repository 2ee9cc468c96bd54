import { EXIT } from '../cli/exit-codes';
import { REPOSITORY, sharedOptions, SHOWING, under, WATCHING } from '../cli/options';
import type { Tool } from '../cli/tool';

export const kitchen: Tool = {
  name: 'kitchen',
  title: 'Kitchen',
  kind: 'job',
  options: [
    ...sharedOptions,
    ...under(REPOSITORY, [
      { name: 'job', value: 'NAME', about: 'the job to run, in -dir' },
      {
        name: 'listjobs',
        about: 'lists the jobs in -dir',
        command: () => import('../cli/commands/list-directory'),
      },
    ]),
    ...under(WATCHING, [
      {
        name: 'startat',
        value: 'ENTRY',
        ours: true,
        about: 'starts at this entry',
        watcher: () => import('../cli/watchers/start-at'),
      },
      {
        name: 'resume',
        value: 'FILE',
        ours: true,
        about: 'keeps the state in a file, and goes on from the entry that failed',
        watcher: () => import('../cli/watchers/resume'),
      },
      {
        name: 'catchup',
        ours: true,
        about: 'with -resume and other parameters: finishes the old run, then does this one',
      },
      {
        name: 'newparams',
        ours: true,
        about: 'with -resume and other parameters: goes on with the new values',
      },
      {
        name: 'status',
        ours: true,
        about: 'with -resume: shows where the run would go on',
        command: () => import('../cli/commands/status'),
      },
    ]),
    ...under(SHOWING, [
      {
        name: 'export',
        value: 'FILE',
        about: 'packs the job and all that it calls into a zip, and exits with 7',
        command: () => import('../cli/commands/export'),
      },
    ]),
    ...under('Serving the callers of Carte:', [
      {
        name: 'serve',
        ours: true,
        about: 'starts the server; the arguments are a configuration file, or a host and a port',
        command: () => import('../cli/commands/serve'),
      },
      {
        name: 'root',
        value: 'FOLDER',
        ours: true,
        about: 'the folder outside which no file is run; the working folder unless given',
      },
      { name: 'notls', ours: true, about: 'listens beyond loopback without TLS' },
      { name: 'noregister', ours: true, about: 'runs no definitions that callers send' },
    ]),
    { name: 'custom', value: 'NAME=VALUE' },
  ],
  examples: [
    '-file=night.kjb -param:DAY=2024-03-01',
    '-rep=etl -dir=/night -job=load',
    '-file=night.kjb -connection:warehouse=postgres://etl@db/trial -connectiononly',
    '-file=night.kjb -lock -timeout=3h -resume=night.state -catchup',
    '-serve localhost 8080 -root=/srv/etl',
  ],
  unreadableCode: EXIT.notLoaded,
  logFileCode: EXIT.failed,
  failureCode: () => EXIT.failed,
};
