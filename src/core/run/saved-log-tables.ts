/**
 * Which log tables a run has. Every run loads this, and only one with log tables loads the rest.
 */
import type { TransformationRun } from '../engine/transformation-run';
import type { JobRun } from '../job/job-run';
import type { DefinitionKind } from '../model/definition';
import { XmlNode } from '../model/xml';
import type { Run } from './run';

export type LogKind = DefinitionKind | 'step' | 'job entry' | 'channel' | 'performance' | 'metrics';

export interface SavedTable {
  readonly kind: LogKind;
  /** Its own element; in the shape of Kettle 3, the one that has its settings among others. */
  readonly node: XmlNode;
  readonly isOld: boolean;
  readonly connection: string;
  readonly schema: string;
  readonly table: string;
}

/** Each with its tag, and the start of the variables that stand in for empty settings. */
const TABLES: Readonly<Record<DefinitionKind, readonly (readonly [LogKind, string, string])[]>> = {
  transformation: [
    ['transformation', 'trans-log-table', 'KETTLE_TRANS_LOG'],
    ['step', 'step-log-table', 'KETTLE_STEP_LOG'],
    ['performance', 'perf-log-table', 'KETTLE_TRANS_PERFORMANCE_LOG'],
    ['channel', 'channel-log-table', 'KETTLE_CHANNEL_LOG'],
    ['metrics', 'metrics-log-table', 'KETTLE_METRICS_LOG'],
  ],
  job: [
    ['job', 'job-log-table', 'KETTLE_JOB_LOG'],
    ['job entry', 'jobentry-log-table', 'KETTLE_JOBENTRY_LOG'],
    ['channel', 'channel-log-table', 'KETTLE_CHANNEL_LOG'],
  ],
};

/** The tags of the connection and the table. */
const OLD_TAGS: Readonly<Partial<Record<LogKind, readonly [string, string]>>> = {
  transformation: ['connection', 'table'],
  performance: ['connection', 'step_performance_table'],
  job: ['logconnection', 'logtable'],
};
const NOTHING = new XmlNode('');

/** A transformation's own table counts even without a name, which is an error. */
export function savedTables({ definition, variables }: Run): SavedTable[] {
  const settings = definition.kind === 'job' ? definition.node : definition.node.find('info/log');
  const found: SavedTable[] = [];
  for (const [kind, tag, prefix] of TABLES[definition.kind]) {
    const own = settings?.find(tag);
    const oldTags = settings && !own ? OLD_TAGS[kind] : undefined;
    const node = (oldTags ? settings : own) ?? NOTHING;
    const [connectionTag, tableTag] = oldTags ?? ['connection', 'table'];
    const setting = (name: string, variable: string): string =>
      variables.expand(node.get(name)) ||
      variables.expand(variables.get(`${prefix}_${variable}`) ?? '');
    const connection = setting(connectionTag, 'DB');
    const table = connection && setting(tableTag, 'TABLE');
    if (table || (connection && kind === 'transformation')) {
      found.push({
        kind,
        node,
        isOld: oldTags !== undefined,
        connection,
        schema: setting('schema', 'SCHEMA'),
        table,
      });
    }
  }
  return found;
}

/**
 * Fills in the run's batch, writes its first record and sees to the others. What goes wrong fails
 * the run.
 */
export async function beginLogTables(run: TransformationRun | JobRun): Promise<void> {
  if (savedTables(run).length > 0) {
    await run.session.recordLogTables?.(run);
  }
}
