/** The connections and entries of a definition, which scripts can read. */
import type { EntryDefinition } from '../../../core/model/definition';
import type { XmlNode } from '../../../core/model/xml';
import { sameName } from '../../../core/names';
import { hideSecret } from '../../../core/log/secrets';
import type { Run } from '../../../core/run/run';
import { decryptPassword } from '../../../core/variables/passwords';
import { addMembers, defineClass, instancesOf } from '../classes';
import { checkIndex, JavaObject } from '../objects';
import { refuse } from '../refusals';
import './runs';

type OfRun = { readonly run: Run };

/** As in Kettle, its texts still have their variables. */
class DatabaseMeta extends JavaObject {
  constructor(readonly node: XmlNode) {
    super();
  }

  override toString(): string {
    return this.node.get('name');
  }
}

class EntryCopy extends JavaObject {
  constructor(readonly entry: EntryDefinition) {
    super();
  }

  override toString(): string {
    return `${this.entry.name}.${this.entry.nr}`;
  }
}

function findDatabase({ run }: OfRun, name: string): DatabaseMeta {
  const { connections = {}, connectionsOnly } = run.session.settings;
  // The script would go on to the saved database.
  if (connectionsOnly || Object.keys(connections).some((key) => sameName(key, name))) {
    refuse(`findDatabase for "${name}", which -connection replaces,`);
  }
  const node = run.definition.node
    .all('connection')
    .findLast((one) => sameName(one.get('name'), name));
  return new DatabaseMeta(node ?? refuse(`findDatabase for "${name}", which is not in the file,`));
}

const entriesOf = ({ run: { definition } }: OfRun): readonly EntryDefinition[] =>
  definition.kind === 'job' ? definition.entries : [];

function findEntry(self: OfRun, name: string, nr?: number): EntryCopy | null {
  const found = entriesOf(self).find(
    (entry) => sameName(entry.name, name) && entry.nr === (nr ?? entry.nr),
  );
  return found ? new EntryCopy(found) : null;
}

const saved =
  (tag: string) =>
  ({ node }: DatabaseMeta): string | null =>
    node.get(tag) || null;

defineClass('org.pentaho.di.core.database.DatabaseMeta', {
  is: instancesOf(DatabaseMeta),
  methods: {
    'String getName()': saved('name'),
    'String getPluginId()': saved('type'),
    'String getHostname()': saved('server'),
    'String getDatabaseName()': saved('database'),
    'String getDatabasePortNumberString()': saved('port'),
    'String getUsername()': saved('username'),
    'String getPassword()': ({ node }) => {
      const password = decryptPassword(node.get('password'));
      return password.includes('${') ? password : hideSecret(password);
    },
  },
});

defineClass('org.pentaho.di.job.entry.JobEntryCopy', {
  is: instancesOf(EntryCopy),
  methods: {
    'String getName()': ({ entry }) => entry.name,
    'int getNr()': ({ entry }) => entry.nr,
    'String getDescription()': ({ entry }) => entry.node.get('description') || null,
    'boolean isLaunchingInParallel()': ({ entry }) => entry.parallel,
    'boolean isTransformation()': ({ entry }) => entry.type === 'TRANS',
    'boolean isJob()': ({ entry }) => entry.type === 'JOB',
  },
});

addMembers('org.pentaho.di.trans.TransMeta', {
  methods: {
    'shares DatabaseMeta findDatabase(String)': findDatabase,
    'JobEntryCopy findJobEntry(String)': findEntry,
    'JobEntryCopy findJobEntry(String,int,boolean)': findEntry,
    'int nrJobEntries()': (self: OfRun) => entriesOf(self).length,
    'JobEntryCopy getJobEntry(int)': (self: OfRun, at: number) =>
      new EntryCopy(entriesOf(self)[checkIndex(at, entriesOf(self).length)]),
  },
});
