import { messageOf, quote } from '../../core/errors';
import { text, type Values } from '../../core/model/options';
import type { Activity } from '../../core/run/activity';
import { Counters } from '../../core/run/result';
import { column, type Column } from '../../core/values/column';
import type { Field } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import { DatabaseError } from '../connections/shared-connection';
import type { Database } from '../database';
import { expandSql } from './expand-sql';
import { splitAtParameters, splitScript, verbOf } from './script';

const COUNTED: Readonly<Record<string, 'output' | 'updated' | 'deleted' | undefined>> = {
  INSERT: 'output',
  UPDATE: 'updated',
  DELETE: 'deleted',
};

/** A step's SQL, whose variables are replaced only on request. */
export function sqlOf(
  options: { sql: string; expandsVariables: boolean },
  { variables }: Activity,
  { dialect }: Database,
): string {
  return options.expandsVariables ? expandSql(options.sql, variables, dialect.lexis) : options.sql;
}

export interface ScriptOptions {
  /** It is sent as it is, not split at its semicolons. */
  readonly whole?: boolean;
  /**
   * Each statement that has parameters gets all of these, or if they are too many for it, the next
   * ones.
   */
  readonly fields?: readonly Field[];
}

/**
 * Gives a function that runs the statements in turn, and counts the rows that they read, inserted,
 * updated and deleted.
 */
export function prepareScript(
  database: Database,
  script: string,
  { whole = false, fields = [] }: ScriptOptions = {},
): (row?: Row) => Promise<Counters> {
  const { lexis } = database.dialect;
  const parts = splitScript(script, lexis);
  let used = 0;
  const statements = (whole && parts.length > 0 ? [script.trim()] : parts).map((sql) => {
    const marks = fields.length > 0 ? splitAtParameters(sql, lexis).length - 1 : 0;
    const own = marks === fields.length ? fields : fields.slice(used, (used += marks));
    return { sql, verb: verbOf(sql, lexis), prepared: database.prepare(sql, own) };
  });
  return async (row = []) => {
    const counters = new Counters();
    for (const { sql, verb, prepared } of statements) {
      try {
        if (verb === 'SELECT' && !whole) {
          for await (const { rows } of prepared.stream(row)) {
            counters.read += rows.length;
          }
          continue;
        }
        const { count, layout } = await prepared.run(row);
        const counter = COUNTED[verb];
        if (counter && layout.width === 0) {
          counters[counter] += count;
        }
      } catch (error) {
        if (!(error instanceof DatabaseError)) {
          throw error;
        }
        throw new DatabaseError(
          `${messageOf(error)}, in ${quote(sql.replace(/\s+/g, ' '))}`,
          error.fatal,
          { cause: error },
        );
      }
    }
    return counters;
  };
}

export function runScript(
  database: Database,
  script: string,
  options?: ScriptOptions,
): Promise<Counters> {
  return prepareScript(database, script, options)();
}

/** The fields in which a step reports what its SQL did. */
export const countOptions = {
  updateField: text('update_field'),
  insertField: text('insert_field'),
  deleteField: text('delete_field'),
  readField: text('read_field'),
};

export function countFields(options: Values<typeof countOptions>): {
  columns: Column[];
  values(counters: Counters): Row;
} {
  const {
    updateField: updated,
    insertField: output,
    deleteField: deleted,
    readField: read,
  } = options;
  const named = Object.entries({ updated, output, deleted, read }).filter(([, name]) => name);
  return {
    columns: named.map(([, name]) => column(name, 'Integer', { length: 10, precision: 0 })),
    values: (counters) => named.map(([counter]) => counters[counter as 'read']),
  };
}
