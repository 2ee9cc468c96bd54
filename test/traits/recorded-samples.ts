/** The steps and entries of the recorded cases that can be run by themselves. */
import fs from 'node:fs';
import path from 'node:path';
import { savedOptions } from '../../src/core/model/option-walk';
import { parseXml, type XmlNode } from '../../src/core/model/xml';
import networkEntries from '../../src/entries/network';
import networkSteps from '../../src/steps/network';
import { type Case, casesIn } from '../conformance/case';
import { ROOT } from '../support/sandbox';
import { claimsOf, feeding, type Kind, type Sample, typeOf } from './sample';

/** What these do depends on a server, on the time or on chance. */
const UNSTEADY = new Set([
  ...Object.keys(networkSteps),
  ...Object.keys(networkEntries),
  'CHECK_DB_CONNECTIONS',
  'DELAY',
  'Delay',
  'SPECIAL',
  'WAIT_FOR_FILE',
  'RandomValue',
  'SystemInfo',
]);

/** It ends well, and its script starts no server and makes no keys. */
function isPlain({ dir, script, db }: Case): boolean {
  const { exit } = JSON.parse(fs.readFileSync(path.join(dir, 'expected.json'), 'utf8'));
  return exit === 0 && db !== 'mysql' && !/python3|node |gpg | &(?!&)/.test(script);
}

function isSteady(kind: Kind, node: XmlNode): boolean {
  const id = node.get('type');
  const saved = [...savedOptions(typeOf(kind, id)!.options, node)];
  const calls = saved.some(({ option }) => 'calls' in option);
  // What writes could be given a relative name, which would lead out of the sample's folder.
  return !UNSTEADY.has(id) && !calls && claimsOf(kind, node).effects !== 'writes';
}

function canRunAlone(kind: Kind, root: XmlNode, node: XmlNode): boolean {
  const names = kind === 'step' ? feeding(root, node.get('name')) : new Set();
  const before = root.all('step').filter((one) => one !== node && names.has(one.get('name')));
  try {
    return [node, ...before].every((one) => isSteady(kind, one));
  } catch {
    // Some cases hold a type or an option that is refused.
    return false;
  }
}

function samplesOf({ name, dir, db }: Case): Sample[] {
  const setupFile = path.join(dir, 'setup.sql');
  const setup = fs.existsSync(setupFile) ? fs.readFileSync(setupFile, 'utf8') : '';
  const database = db === 'postgres' || db === 'sqlite' ? { kind: db, setup } : undefined;
  const files = fs.readdirSync(dir).filter((file) => /\.k(tr|jb)$/.test(file));
  return files.flatMap((file) => {
    const root = parseXml(fs.readFileSync(path.join(dir, file)), file);
    const kind: Kind = root.is('job') ? 'job entry' : 'step';
    return root
      .all(kind === 'step' ? 'step' : 'entries/entry')
      .filter((node) => canRunAlone(kind, root, node))
      .map((node) => {
        const label = `"${node.get('name')}" of ${name}/${file}`;
        return { label, kind, root, node, dir, database };
      });
  });
}

/** Those without a server come first, since they are quicker. */
export const recordedSamples: Sample[] = casesIn(path.join(ROOT, 'fixtures/conformance'))
  .filter(isPlain)
  .sort((a, b) => Number(a.db === 'postgres') - Number(b.db === 'postgres'))
  .flatMap(samplesOf);
