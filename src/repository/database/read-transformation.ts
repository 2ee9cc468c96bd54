import type { XmlNode } from '../../core/model/xml';
import { element, type Tags } from '../elements';
import { Attributes } from './attributes';
import { INERT_SETTINGS } from './inert-codes';
import { historyOf, logTableOf, parametersOf, readNotes, type Store, typedElement } from './parts';
import { groupBy, lookUp, type StoredRow, yesOrNo } from './tables';

const ERROR_TAGS =
  `source_step target_step is_enabled nr_valuename descriptions_valuename fields_valuename
  codes_valuename max_errors max_pct_errors min_pct_rows`.split(/\s+/);

function stepTags(row: StoredRow, type: string, stored: Attributes): Tags & { type: string } {
  return {
    name: row.name,
    type,
    description: row.description,
    distribute: yesOrNo(row.distribute, 'Y'),
    custom_distribution: stored.get('row_distribution_code'),
    copies: row.copies_string || row.copies,
    partitioning: {
      method: stored.get('PARTITIONING_METHOD') || 'none',
      schema_name: stored.get('PARTITIONING_SCHEMA'),
      field_name: stored.get('PARTITIONING_FIELDNAME') || undefined,
    },
    cluster_schema: stored.get('cluster_schema'),
    GUI: { xloc: row.gui_location_x, yloc: row.gui_location_y, draw: yesOrNo(row.gui_draw) },
  };
}

function logOf(
  row: StoredRow,
  stored: Attributes,
  stepName: (id: string) => string,
  { catalog }: Store,
): Tags {
  const main = logTableOf(stored, 'TRANS');
  if (main) {
    return {
      'trans-log-table': main,
      'perf-log-table': logTableOf(stored, 'PERFORMANCE'),
      'channel-log-table': logTableOf(stored, 'CHANNEL'),
      'step-log-table': logTableOf(stored, 'STEP'),
      'metrics-log-table': logTableOf(stored, 'METRICS'),
    };
  }
  const counted = ['read', 'write', 'input', 'output', 'update'];
  return {
    ...Object.fromEntries(counted.map((what) => [what, stepName(row[`id_step_${what}`])])),
    rejected: stepName(stored.get('ID_STEP_REJECTED')),
    connection: catalog.connectionName(row.id_database_log),
    table: row.table_name_log,
    step_performance_table: stored.get('STEP_PERFORMANCE_LOG_TABLE'),
    use_batchid: yesOrNo(row.use_batchid),
    use_logfield: yesOrNo(row.use_logfield),
    size_limit_lines: stored.get('LOG_SIZE_LIMIT'),
  };
}

/** The document of a row of R_TRANSFORMATION. */
export async function readTransformation(store: Store, row: StoredRow): Promise<XmlNode> {
  const { tables, catalog } = store;
  const owner = ['ID_TRANSFORMATION', row.id_transformation] as const;
  const stored = new Attributes(await tables.rows('R_TRANS_ATTRIBUTE', owner));
  const stepRows = await tables.rows('R_STEP', owner);
  const stepName = lookUp(stepRows, 'id_step', 'name');
  const attributesOf = groupBy(await tables.rows('R_STEP_ATTRIBUTE', owner), 'id_step');
  const steps: XmlNode[] = [];
  const error: Tags[] = [];
  for (const step of stepRows) {
    const own = new Attributes(attributesOf(step.id_step));
    const handling = Object.fromEntries(
      ERROR_TAGS.map((tag) => [tag, own.get(`step_error_handling_${tag}`)]),
    );
    if (handling.source_step) {
      error.push(handling);
    }
    steps.push(
      await typedElement(
        store,
        'step',
        stepTags(step, catalog.stepType(step.id_step_type), own),
        own,
      ),
    );
  }
  const dependency = (await tables.rows('R_DEPENDENCY', owner)).map(
    ({ id_database, table_name, field_name }) => ({
      connection: catalog.connectionName(id_database),
      table: table_name,
      field: field_name,
    }),
  );
  const hop = (await tables.rows('R_TRANS_HOP', owner)).map(
    ({ id_step_from, id_step_to, enabled }) => ({
      from: stepName(id_step_from),
      to: stepName(id_step_to),
      enabled: yesOrNo(enabled),
    }),
  );
  const info = {
    ...historyOf(row),
    trans_version: row.trans_version,
    trans_status: row.trans_status,
    trans_type: stored.get('TRANSFORMATION_TYPE') || 'Normal',
    parameters: parametersOf(stored),
    log: logOf(row, stored, stepName, store),
    maxdate: {
      connection: catalog.connectionName(row.id_database_maxdate),
      table: row.table_name_maxdate,
      field: row.field_name_maxdate,
      offset: row.offset_maxdate,
      maxdiff: row.diff_maxdate,
    },
    size_rowset: row.size_rowset,
    sleep_time_empty: stored.get('SLEEP_TIME_EMPTY'),
    sleep_time_full: stored.get('SLEEP_TIME_FULL'),
    unique_connections: yesOrNo(stored.get('UNIQUE_CONNECTIONS')),
    feedback_shown: yesOrNo(stored.get('FEEDBACK_SHOWN'), 'Y'),
    feedback_size: stored.get('FEEDBACK_SIZE'),
    using_thread_priorities: yesOrNo(stored.get('USING_THREAD_PRIORITIES'), 'Y'),
    shared_objects_file: stored.get('SHARED_FILE'),
    capture_step_performance: yesOrNo(stored.get('CAPTURE_STEP_PERFORMANCE')),
    step_performance_capturing_delay: stored.get('STEP_PERFORMANCE_CAPTURING_DELAY'),
    step_performance_capturing_size_limit: stored.get('STEP_PERFORMANCE_CAPTURING_SIZE_LIMIT'),
    dependencies: { dependency },
  };
  const notepads = await readNotes(tables, 'R_TRANS_NOTE', owner);
  return element(
    'transformation',
    {
      info,
      notepads,
      order: { hop },
      step_error_handling: { error },
      attributes: stored.rest(INERT_SETTINGS),
    },
    ...steps,
  );
}
