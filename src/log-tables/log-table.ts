import { type Connection, connectionNames, findConnection, sameConnectionName } from '../database';
import type { TableUse } from '../core/model/table-use';
import { KettleError, StartupError } from '../core/errors';
import type { Run } from '../core/run/run';
import { columnsOf, INDEXES, type LogColumn } from './columns';
import { type SavedTable, savedTables } from '../core/run/saved-log-tables';

/** A log table as a definition sets it up. Nothing is opened. */
export class LogTable {
  readonly columns: readonly LogColumn[];

  constructor(
    readonly run: Run,
    readonly saved: SavedTable,
    readonly connection: Connection,
  ) {
    if (!saved.table) {
      throw new StartupError(`it has the connection "${saved.connection}", but no table is named`, {
        subject: saved.connection,
      });
    }
    this.columns = columnsOf(saved);
  }

  /** The table of the runs themselves, as opposed to those of their details. */
  get isMain(): boolean {
    return this.saved.kind === this.run.definition.kind;
  }

  get place(): string {
    return placeOf(this.saved);
  }

  /** For SQL. */
  get name(): string {
    return this.connection.table(this.saved.schema, this.saved.table);
  }

  /** The id of the column that has the name of the transformation or job. */
  get nameId(): string {
    return this.run.definition.kind === 'job' ? 'JOBNAME' : 'TRANSNAME';
  }

  get use(): TableUse {
    const { connection, schema, table, kind } = this.saved;
    const indexes = INDEXES[kind].map((ids, at) => ({
      name: `IDX_${table.replace(/\W+/g, '_')}_${at + 1}`,
      columns: ids.flatMap((id) => this.enabled(id)?.name ?? []),
    }));
    return {
      connection,
      access: 'write',
      schema,
      table,
      columns: this.columns.filter(({ enabled }) => enabled),
      indexes: indexes.filter(({ columns }) => columns.length > 0),
    };
  }

  enabled(id: string): LogColumn | undefined {
    return this.columns.find((column) => column.id === id && column.enabled);
  }

  /** A setting that may be a variable. As in Kettle, what is no number means none. */
  number(tag: string, fallback = ''): number {
    const value = Number(this.run.variables.expand(this.saved.node.get(tag) || fallback));
    return value > 0 ? value : 0;
  }
}

function placeOf({ kind }: SavedTable): string {
  return `${kind} log table`;
}

/** Undefined if no connection has that name. */
export async function knownConnection(run: Run, name: string): Promise<Connection | undefined> {
  const asker = { run, variables: run.variables };
  const isKnown = (await connectionNames(asker)).some((known) => sameConnectionName(known, name));
  return isKnown ? findConnection(asker, name) : undefined;
}

export interface Listener {
  /** The setting is passed over, as in Kettle. */
  warn(error: KettleError, place: string, isMain: boolean): void;
  fail(error: unknown, place: string): void;
}

/** The log tables of a run whose connections can be reached. No server is contacted. */
export async function logTablesOf(run: Run, listener: Listener): Promise<LogTable[]> {
  const tables: LogTable[] = [];
  for (const saved of savedTables(run)) {
    try {
      const connection = await knownConnection(run, saved.connection);
      if (connection) {
        tables.push(new LogTable(run, saved, connection));
      } else {
        const message = `the connection "${saved.connection}" is not defined, so nothing is logged`;
        const error = new KettleError(message, { code: 'connection', subject: saved.connection });
        listener.warn(error, placeOf(saved), saved.kind === run.definition.kind);
      }
    } catch (error) {
      listener.fail(error, placeOf(saved));
    }
  }
  return tables;
}
