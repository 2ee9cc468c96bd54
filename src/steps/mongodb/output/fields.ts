/** The table of fields: where in a document each goes, and as what. */
import { Double, Long } from 'mongodb';
import {
  DataError,
  expanded,
  type Field,
  flag,
  type Layout,
  millisOf,
  nullTest,
  reader,
  type Row,
  type Step,
  text,
  choice,
  type Values,
  wholeFormatter,
} from '../../../plugin';
import { readValue } from '../shared/json';

export const fieldOptions = {
  name: expanded('incoming_field_name'),
  path: text('mongo_doc_path'),
  appendsName: flag('use_incoming_field_name_as_mongo_field_name'),
  isMatch: flag('update_match_field'),
  operator: expanded('modifier_update_operation'),
  policy: choice('modifier_policy', ['Insert&Update', 'Insert', 'Update'], { lenient: true }),
  isJson: flag('json_field'),
  writesNull: flag('allow_null'),
};

export interface MappedField extends Values<typeof fieldOptions> {
  /** Undefined for a null that is left out. */
  value(row: Row): unknown;
}

/** Its JSON is a whole document or query. */
export const isWhole = ({ isJson, path, appendsName }: MappedField): boolean =>
  isJson && !path && !appendsName;

/** The path with the field's name, if that belongs to it. */
export const fullPath = ({ path, appendsName, name }: MappedField): string =>
  [path, appendsName && name].filter(Boolean).join('.');

const DEFAULT_MASK_DECIMALS = 20;

function bsonReader(field: Field, isJson: boolean): (row: Row) => unknown {
  switch (field.type) {
    case 'Integer': {
      const read = reader(field, 'Integer');
      return (row) => Long.fromBigInt(BigInt(read(row) ?? 0));
    }
    case 'Number': {
      const read = reader(field, 'Number');
      return (row) => new Double(read(row) ?? 0);
    }
    case 'Date':
    case 'Timestamp': {
      const read = reader(field, 'Timestamp');
      return (row) => new Date(millisOf(read(row) ?? 0));
    }
    case 'BigNumber': {
      // Kettle stores it as text, and other programs read it as that.
      const format = wholeFormatter(field);
      const read = reader(field, 'BigNumber');
      return (row) => {
        const value = read(row);
        const isRounded = !field.mask && value && value.scale > DEFAULT_MASK_DECIMALS;
        return isRounded ? value.toPlainString() : format(row[field.index]);
      };
    }
    case 'String': {
      const read = reader(field, 'String');
      return isJson ? (row) => readValue(read(row) ?? '') : read;
    }
    default:
      return reader(field, field.type);
  }
}

export function mapField(
  options: Values<typeof fieldOptions>,
  input: Layout,
  step: Step,
): MappedField {
  const field = input.require(options.name);
  const isNull = nullTest(field);
  const read = bsonReader(field, options.isJson);
  // `$[]` is MongoDB's sign for all items here, and no code of a character.
  const parts = options.path.split('$[').map((part) => step.variables.expand(part));
  return {
    ...options,
    path: parts.join('$['),
    value(row) {
      if (isNull(row[field.index])) {
        return options.writesNull ? null : undefined;
      }
      try {
        return read(row);
      } catch (error) {
        throw DataError.from(error, { field: field.name });
      }
    },
  };
}
