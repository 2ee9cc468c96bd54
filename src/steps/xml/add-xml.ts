import {
  below,
  defineStep,
  eachRow,
  flag,
  ignored,
  KettleError,
  list,
  quote,
  text,
  type Values,
} from '../../core/engine';
import { charset } from '../../core/values/charset';
import { xmlFieldOptions } from './shared/field-options';
import {
  declaration,
  forbiddenCharacter,
  isXmlName,
  transformerStyle,
} from '../../formats/xml/write';
import {
  column,
  emptyDiffersFromNull,
  type Field,
  formatter,
  type Formatter,
  isNumeric,
  isTemporal,
} from '../../core/values';
import { unfitCharacter } from './shared/ill-formed';

const fieldOptions = {
  ...xmlFieldOptions,
  length: ignored('length', 'Kettle does not use it either', { storedAs: 'number' }),
  precision: ignored('precision', 'Kettle does not use it either', { storedAs: 'number' }),
  ifNull: text('nullif'),
  isAttribute: flag('attribute'),
  owner: text('attributeParentName', {
    repository: 'field_attributeName',
    about: 'an earlier element; by default the root',
  }),
};

interface Element {
  /** Empty for text directly in the root. */
  readonly name: string;
  readonly text: string;
  attributes?: Map<string, string>;
}

/** A number takes no mask from the stream, and a date only if it has none here. */
function formatterOf(
  field: Field,
  { mask, decimal, grouping, currency }: Values<typeof fieldOptions>,
): Formatter {
  if (isNumeric(field.type)) {
    return formatter(
      column(field.name, field.type, { mask: mask || '#,##0.###', decimal, grouping, currency }),
    );
  }
  return formatter(
    isTemporal(field.type) && mask ? column(field.name, field.type, { mask }) : field,
  );
}

function write({ name, text, attributes }: Element): string {
  if (!name) {
    return text;
  }
  let start = `<${name}`;
  if (attributes) {
    const rank = (key: string): string => (/^xmlns(:|$)/.test(key) ? ` ${key}` : key);
    for (const key of [...attributes.keys()].sort((a, b) => (rank(a) < rank(b) ? -1 : 1))) {
      start += ` ${key}="${attributes.get(key)}"`;
    }
  }
  return text ? `${start}>${text}</${name}>` : `${start}/>`;
}

export default defineStep({
  title: 'Add XML',
  summary: 'Adds a field with some fields of the row as XML.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    resultField: text('valueName'),
    root: text('xml_repeat_element'),
    encoding: text('encoding'),
    omitDeclaration: flag('file/omitXMLheader'),
    omitNulls: flag('file/omitNullValues'),
    fields: list('fields/field', fieldOptions),
  },
  injection: {
    keys: {
      VALUE_NAME: 'valueName',
      ROOT_NODE: 'xml_repeat_element',
      ENCODING: 'encoding',
      ...below('file', {
        OMIT_XML_HEADER: 'omitXMLheader',
        OMIT_NULL_VALUES: 'omitNullValues',
      }),
      ...below('fields/field', {
        OUTPUT_FIELD_NAME: 'name',
        OUTPUT_TYPE: 'type',
        OUTPUT_FORMAT: 'format',
        OUTPUT_LENGTH: 'length',
        OUTPUT_PRECISION: 'precision',
        OUTPUT_CURRENCY_SYMBOL: 'currency',
        OUTPUT_DECIMAL_SYMBOL: 'decimal',
        OUTPUT_GROUPING_SYMBOL: 'group',
        OUTPUT_ELEMENT_NAME: 'element',
        OUTPUT_NULL_STRING: 'nullif',
        OUTPUT_ATTRIBUTE: 'attribute',
        OUTPUT_ATTRIBUTE_PARENT_NAME: 'attributeParentName',
      }),
    },
  },
  prepare({ options, input }) {
    const style = transformerStyle(charset(options.encoding || 'UTF-8'));
    const head = options.omitDeclaration ? '' : declaration(options.encoding);
    const emptyIsNull = !emptyDiffersFromNull();
    const fields = options.fields.map((field) => {
      const found = input.require(field.name);
      return {
        ...field,
        at: found.index,
        element: field.element || field.name,
        format: formatterOf(found, field),
      };
    });
    const unfit = [options.root, ...fields.map(({ element }) => element)].find(
      (name) => !isXmlName(name),
    );
    if (unfit !== undefined) {
      throw new KettleError(`${quote(unfit)} cannot be the name of an XML element or attribute`);
    }

    return eachRow(input.append(column(options.resultField, 'String')), (row, emit) => {
      const root: Element = { name: options.root, text: '' };
      const children: Element[] = [];
      for (const { name, at, element, format, ifNull, isAttribute, owner } of fields) {
        const isNull = row[at] === null || (row[at] === '' && emptyIsNull);
        if (isNull && options.omitNulls) {
          continue;
        }
        const value = isNull ? ifNull : (format(row[at]) ?? '');
        const forbidden = forbiddenCharacter(value);
        if (forbidden) {
          unfitCharacter.trip({ field: name, value, character: forbidden });
        }
        if (!isAttribute) {
          children.push({ name: element === options.root ? '' : element, text: style.text(value) });
        } else {
          const holder = (owner && children.find((child) => child.name === owner)) || root;
          holder.attributes ??= new Map();
          holder.attributes.set(element, style.attribute(value));
        }
      }
      row.push(head + write({ ...root, text: children.map(write).join('') }));
      emit(row);
    });
  },
});
