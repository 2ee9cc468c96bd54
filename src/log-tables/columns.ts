/** The columns of each kind of log table, in Kettle's order and with its types. */
import { CLOB_LENGTH, column, type Column } from '../core/values/column';
import type { LogKind, SavedTable } from '../core/run/saved-log-tables';

export interface LogColumn extends Column {
  /** Kettle's id of the field, which stays when the column is renamed. */
  readonly id: string;
  readonly enabled: boolean;
}

const field = (id: string, type: Column['type'], length: number): LogColumn => ({
  ...column(id, type, { length }),
  id,
  enabled: true,
});
const texts = (...ids: string[]): LogColumn[] => ids.map((id) => field(id, 'String', 255));
const dates = (...ids: string[]): LogColumn[] => ids.map((id) => field(id, 'Date', -1));
const counts = (...ids: string[]): LogColumn[] => ids.map((id) => field(id, 'Integer', 18));
const off = (...columns: LogColumn[]): LogColumn[] =>
  columns.map((one) => ({ ...one, enabled: false }));

const BATCH = field('ID_BATCH', 'Integer', 8);
const LOG = field('LOG_FIELD', 'String', CLOB_LENGTH);
const COUNTERS = counts(
  ...['READ', 'WRITTEN', 'UPDATED', 'INPUT', 'OUTPUT', 'REJECTED'].map(
    (counter) => `LINES_${counter}`,
  ),
  'ERRORS',
);
const DETAIL = [BATCH, ...texts('CHANNEL_ID'), ...dates('LOG_DATE')];
const RUN = [
  field('STATUS', 'String', 15),
  ...COUNTERS,
  ...dates('STARTDATE', 'ENDDATE', 'LOGDATE', 'DEPDATE', 'REPLAYDATE'),
  LOG,
  ...off(...texts('EXECUTING_SERVER', 'EXECUTING_USER')),
];

const COLUMNS: Readonly<Record<LogKind, readonly LogColumn[]>> = {
  transformation: [BATCH, ...texts('CHANNEL_ID', 'TRANSNAME'), ...RUN, ...off(...texts('CLIENT'))],
  job: [
    field('ID_JOB', 'Integer', 8),
    ...texts('CHANNEL_ID', 'JOBNAME'),
    ...RUN,
    ...off(...texts('START_JOB_ENTRY', 'CLIENT')),
  ],
  step: [
    ...DETAIL,
    ...texts('TRANSNAME', 'STEPNAME'),
    field('STEP_COPY', 'Integer', 3),
    ...COUNTERS,
    ...off(LOG),
  ],
  'job entry': [
    ...DETAIL,
    { ...field('JOBNAME', 'String', 255), name: 'TRANSNAME' },
    { ...field('JOBENTRYNAME', 'String', 255), name: 'STEPNAME' },
    ...COUNTERS,
    field('RESULT', 'String', 5),
    ...counts('NR_RESULT_ROWS', 'NR_RESULT_FILES'),
    ...off(LOG, field('COPY_NR', 'Integer', 8)),
  ],
  channel: [
    ...DETAIL,
    ...texts(
      'LOGGING_OBJECT_TYPE',
      'OBJECT_NAME',
      'OBJECT_COPY',
      'REPOSITORY_DIRECTORY',
      'FILENAME',
    ),
    ...texts('OBJECT_ID', 'OBJECT_REVISION', 'PARENT_CHANNEL_ID', 'ROOT_CHANNEL_ID'),
  ],
  performance: [
    BATCH,
    field('SEQ_NR', 'Integer', 8),
    ...dates('LOGDATE'),
    ...texts('TRANSNAME', 'STEPNAME'),
    field('STEP_COPY', 'Integer', 8),
    ...COUNTERS,
    ...counts('INPUT_BUFFER_ROWS', 'OUTPUT_BUFFER_ROWS'),
  ],
  metrics: [
    ...DETAIL,
    ...dates('METRICS_DATE'),
    ...texts('METRICS_CODE', 'METRICS_DESCRIPTION', 'METRICS_SUBJECT', 'METRICS_TYPE'),
    field('METRICS_VALUE', 'Integer', 12),
  ],
};

/** The indexes that Spoon proposes, by the ids of their columns. */
export const INDEXES: Readonly<Record<LogKind, readonly (readonly string[])[]>> = {
  transformation: [['ID_BATCH'], ['ERRORS', 'STATUS', 'TRANSNAME'], ['TRANSNAME', 'LOGDATE']],
  job: [['ID_JOB'], ['ERRORS', 'STATUS', 'JOBNAME'], ['JOBNAME', 'LOGDATE']],
  step: [['TRANSNAME', 'LOG_DATE']],
  'job entry': [['ID_BATCH'], ['JOBNAME', 'LOG_DATE']],
  channel: [],
  performance: [['TRANSNAME', 'LOGDATE']],
  metrics: [],
};

/** All of them, with the names and switches that were saved. The first is the batch id. */
export function columnsOf({ kind, node, isOld }: SavedTable): LogColumn[] {
  const columns = [...COLUMNS[kind]];
  if (isOld && kind !== 'performance') {
    const switches: Readonly<Record<string, boolean | undefined>> = {
      [columns[0].id]: node.isYes('use_batchid'),
      LOG_FIELD: node.isYes('use_logfield'),
      CHANNEL_ID: false,
      LINES_REJECTED: false,
    };
    return columns.map((one) => ({ ...one, enabled: switches[one.id] ?? one.enabled }));
  }
  node.all('field').forEach((saved, position) => {
    const known = columns.findIndex(({ id }) => id === saved.get('id').toUpperCase());
    const at = known < 0 ? position : known;
    if (at < columns.length) {
      columns[at] = {
        ...columns[at],
        name: saved.get('name') || columns[at].name,
        enabled: saved.isYes('enabled'),
      };
    }
  });
  return columns;
}
