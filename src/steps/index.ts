import type { StepType } from '../core/engine/step';
import type { Registry } from '../core/run/session';
import database from './database';
import files from './files';
import flow from './flow';
import formats from './formats';
import mongodb from './mongodb';
import network from './network';
import rows from './rows';
import script from './script';
import sets from './sets';
import spreadsheet from './spreadsheet';
import text from './text';
import xml from './xml';

export const steps: Registry<StepType> = {
  ...database,
  ...files,
  ...flow,
  ...formats,
  ...mongodb,
  ...network,
  ...rows,
  ...script,
  ...sets,
  ...spreadsheet,
  ...text,
  ...xml,
};
