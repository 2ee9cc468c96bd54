import { EXIT } from '../cli/exit-codes';
import { REPOSITORY, RUNNING, sharedOptions, under } from '../cli/options';
import type { Tool } from '../cli/tool';
import { RunError } from '../core/errors';
import { toInt } from '../core/values/java-text';

export const pan: Tool = {
  name: 'pan',
  title: 'Pan',
  kind: 'transformation',
  options: [
    ...sharedOptions,
    {
      heading: RUNNING,
      name: 'jarfile',
      value: 'NAME',
      about: 'runs this resource of a jar on CLASSPATH or in lib/',
    },
    ...under(REPOSITORY, [
      { name: 'trans', value: 'NAME', about: 'the transformation to run, in -dir' },
      {
        name: 'listtrans',
        about: 'lists the transformations in -dir',
        command: () => import('../cli/commands/list-directory'),
      },
      {
        name: 'exprep',
        value: 'FILE',
        about: 'writes all in and below -dir to one XML file, or with FOLDER/ to a file each',
        command: () => import('../cli/commands/export-repository'),
      },
      { name: 'overwrite', ours: true, about: 'lets -exprep=FOLDER/ replace files' },
    ]),
    { name: 'stepname', value: 'STEP' },
    { name: 'copynum', value: 'N' },
  ],
  examples: [
    '-file=orders.ktr -param:DAY=2024-03-01',
    '-check etl/',
    '-file=orders.ktr -preview="Add tax" -rows=5',
    '-file=etl/ -compare=/opt/data-integration',
    '-test etl/tests/',
  ],
  unreadableCode: EXIT.failed,
  logFileCode: EXIT.unexpected,
  failureCode({ started }, { root }) {
    const ran = started || root.failures.every(({ error }) => error instanceof RunError);
    return ran
      ? toInt(root.variables.get('KETTLE_TRANS_PAN_JVM_EXIT_CODE'), EXIT.failed)
      : EXIT.notStarted;
  },
};
