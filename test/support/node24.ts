/** The newest supported Node, which CI installs beside the one that runs the tests. */
import fs from 'node:fs';
import path from 'node:path';
import { needs } from './needs';
import { ROOT } from './sandbox';

export const NODE_24 = path.join(ROOT, '.cache/conda/nodejs/bin/node');
export const hasNode24 = fs.existsSync(NODE_24);
export const withNode24 = needs('Node 24', hasNode24);
