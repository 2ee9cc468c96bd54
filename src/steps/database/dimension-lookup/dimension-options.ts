import {
  choice,
  flag,
  ignored,
  integer,
  list,
  text,
  type Values,
} from '../../../core/model/options';
import { warehouseOptions } from '../shared/warehouse-options';

export const dimensionOptions = {
  ...warehouseOptions,
  updates: flag('update', { about: 'Otherwise the dimension is only read.' }),
  keyField: text('fields/return/rename'),
  versionColumn: text('fields/return/version', { repository: 'version_field' }),
  dateField: text('fields/date/name', { about: "Without it, the transformation's start counts." }),
  fromColumn: text('fields/date/from'),
  toColumn: text('fields/date/to'),
  minYear: integer('min_year', 1900),
  maxYear: integer('max_year', 2199),
  attributes: list('fields/field', {
    field: text('name'),
    column: text('lookup'),
    kind: choice(
      'update',
      [
        'Insert',
        'Update',
        'Punch through',
        'DateInsertedOrUpdated',
        'DateInserted',
        'DateUpdated',
        'LastVersion',
      ],
      {
        aliases: {
          Y: 'Punch through',
          'Date of last insert or update (without stream field as source)': 'DateInsertedOrUpdated',
          'Date of last insert (without stream field as source)': 'DateInserted',
          'Date of last update (without stream field as source)': 'DateUpdated',
          'Last version (without stream field as source)': 'LastVersion',
        },
        lenient: true,
        about:
          'What a change does: Insert makes a new version, ' +
          'Update changes this one, and Punch through all.',
      },
    ),
  }),
  cacheSize: integer('cache_size', -1, { about: '0 has no bound, and -1 turns the cache off.' }),
  preloads: flag('preload_cache'),
  hasOtherStart: flag('use_start_date_alternative'),
  otherStart: choice(
    'start_date_alternative',
    ['none', 'sysdate', 'trans_start', 'null', 'column_value'],
    {
      lenient: true,
    },
  ),
  startField: text('start_date_field_name'),
  batches: ignored('useBatch', 'Rows are sent together wherever that gives the same outcome.'),
};

export type DimensionOptions = Values<typeof dimensionOptions>;
export type AttributeKind = DimensionOptions['attributes'][number]['kind'];

/** The other kinds are filled by the step itself. */
export const comesFromField = ({ kind }: { kind: AttributeKind }): boolean =>
  /^(Insert|Update|Punch through)$/.test(kind);
