import type { EntryType } from '../core/job/entry';
import type { Registry } from '../core/run/session';
import conditions from './conditions';
import database from './database';
import files from './files';
import flow from './flow';
import network from './network';
import script from './script';
import xml from './xml';

export const entries: Registry<EntryType> = {
  ...conditions,
  ...database,
  ...files,
  ...flow,
  ...network,
  ...script,
  ...xml,
};
