import {
  below,
  byNumber,
  choice,
  defineStep,
  eachRow,
  type Emit,
  integer,
  list,
  text,
} from '../../core/engine';
import { groupFields } from './shared/aggregates';
import { picker } from '../shared/layouts';
import { watchGroups } from './shared/order-watch';
import type { Row } from '../../core/values';

export default defineStep({
  title: 'Analytic query',
  summary: 'Adds values from earlier or later rows of the same group. The input must be sorted.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    groupBy: groupFields,
    fields: list('fields/field', {
      name: text('aggregate', { repository: 'aggregate_name' }),
      subject: text('subject', { repository: 'aggregate_subject' }),
      kind: choice('type', ['LEAD', 'LAG'], {
        aliases: {
          'LEAD "N" rows FORWARD and get Subject': 'LEAD',
          'LAG "N" rows BACKWARD in get Subject': 'LAG',
        },
        repository: 'aggregate_type',
      }),
      distance: integer('valuefield', 1, { repository: 'aggregate_value_field' }),
    }),
  },
  injection: {
    newItems: { 'fields/field/valuefield': '0' },
    keys: {
      GROUP_FIELDS: 'group/field/name',
      ...below('fields/field', {
        'OUTPUT.AGGREGATE_FIELD': 'aggregate',
        'OUTPUT.SUBJECT_FIELD': 'subject',
        'OUTPUT.AGGREGATE_TYPE': byNumber('type', ['LEAD', 'LAG']),
        'OUTPUT.VALUE_FIELD': 'valuefield',
      }),
    },
  },
  keepsLazy: true,
  prepare({ options, input, step }) {
    const subjects = options.fields.map(({ subject }) => input.require(subject));
    const offsets = options.fields.map(({ kind, distance }) =>
      kind === 'LEAD' ? distance : -distance,
    );
    const ahead = Math.max(0, ...offsets);
    const span = ahead + 1 - Math.min(0, ...offsets);
    const groups = watchGroups(
      step,
      options.groupBy.map(({ name }) => input.require(name)),
    );
    const subjectsOf = picker(subjects);
    // Rings by the row's number in its group. The values are kept apart, as later steps may change
    // a row.
    const rows: Row[] = [];
    const values: Row[] = [];
    let read = 0;
    let sent = 0;
    const send = (emit: Emit, keep: number): void => {
      for (; read - sent > keep; sent++) {
        const row = rows[sent % span];
        offsets.forEach((offset, n) =>
          row.push(
            sent + offset < 0 || sent + offset >= read ? null : values[(sent + offset) % span][n],
          ),
        );
        emit(row);
      }
    };
    return eachRow(
      input.append(
        ...subjects.map((subject, n) => ({
          ...subject,
          name: options.fields[n].name,
          origin: undefined,
        })),
      ),
      (row, emit) => {
        if (groups.starts(row)) {
          send(emit, 0);
          read = 0;
          sent = 0;
        }
        rows[read % span] = row;
        values[read++ % span] = subjectsOf(row);
        send(emit, ahead);
      },
      (emit) => {
        groups.end();
        send(emit, 0);
      },
    );
  },
});
