import { EXIT } from '../cli/exit-codes';
import { sharedOptions } from '../cli/options';
import type { Tool } from '../cli/tool';

export const kitchen: Tool = {
  name: 'kitchen',
  title: 'Kitchen',
  kind: 'job',
  options: [...sharedOptions, { name: 'custom', value: 'NAME=VALUE' }],
  unreadableCode: EXIT.notLoaded,
  logFileCode: EXIT.failed,
  failureCode: () => EXIT.failed,
};
