import fs from 'node:fs';
import { entries } from '../../src/entries';
import { steps } from '../../src/steps';
import { ROOT } from './sandbox';

export const allTypes = [
  ...Object.entries(steps).map(([id, load]) => ({ kind: 'step', id, load })),
  ...Object.entries(entries).map(([id, load]) => ({ kind: 'job entry', id, load })),
];

/**
 * What Kettle 9.3 saves for each type: the XML path of each option and its code in a database
 * repository.
 */
export const savedTags = fs
  .readFileSync(`${ROOT}/fixtures/conformance/repository/attribute-codes.tsv`, 'utf8')
  .split('\n')
  .map((line) => line.split('\t'))
  .map(([kind, type, path, code, storedAs, numbered]) => ({
    kind,
    type,
    path,
    code,
    storedAs,
    numbered,
  }));
