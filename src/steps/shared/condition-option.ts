import { UnsupportedError } from '../../core/errors';
import type { ConvertedKey } from '../../core/model/injection';
import { column } from '../../core/values/column';
import type { Condition, Operator } from './condition';
import { toInt, trim } from '../../core/values/java-text';
import { parser } from '../../core/values/parse';
import { isNumeric, typeNamed, type Value } from '../../core/values/value';
import { custom, type Option } from '../../core/model/options';
import { parseXml, XmlNode } from '../../core/model/xml';

const OPERATORS: readonly Operator[] = ['OR', 'AND', 'NOT', 'OR NOT', 'AND NOT', 'XOR'];
const TESTS =
  /^(|=|<>|<=?|>=?|REGEXP|IS (NOT )?NULL|IN LIST|CONTAINS|(STARTS|ENDS) WITH|LIKE|TRUE)$/;

/**
 * A constant is saved in a fixed notation, whatever its mask. One that cannot be read is null, as
 * in Kettle.
 */
function readConstant(node: XmlNode): Condition['constant'] {
  const type = typeNamed(node.get('type')) ?? 'String';
  const [length, precision] = ['length', 'precision'].map((tag) => toInt(node.get(tag), -1));
  const constant = column(node.get('name'), type, {
    length,
    precision,
    ...(node.get('mask') && { mask: node.get('mask') }),
  });
  const timestampMask = type === 'Timestamp' ? constant.mask : '';
  const mask = type === 'Date' ? 'yyyy/MM/dd HH:mm:ss.SSS' : timestampMask;
  const parse = parser(
    column('', type, { mask, ...(isNumeric(type) && { decimal: '.', grouping: ',' }) }),
  );
  const saved = node.isYes('isnull') ? null : node.get('text') || null;
  let value: Value = null;
  try {
    value = parse(type === 'String' ? saved : saved && trim(saved));
  } catch {
    // Stays null.
  }
  return { column: constant, value };
}

export function readCondition(node: XmlNode): Condition {
  const test = node.get('function').trim().toUpperCase();
  if (!TESTS.test(test)) {
    throw new UnsupportedError(`the condition "${test}" is not supported`);
  }
  const constant = node.find('value');
  return {
    negated: node.isYes('negated'),
    operator:
      OPERATORS.find((operator) => operator === node.get('operator').trim().toUpperCase()) ??
      'NONE',
    parts: node.all('conditions/condition').map(readCondition),
    left: node.get('leftvalue'),
    test,
    right: node.get('rightvalue'),
    constant: constant && readConstant(constant),
  };
}

export function condition(tag = 'compare/condition'): Option<Condition> {
  return custom(tag, (node) => readCondition(node ?? new XmlNode('condition')), {
    repository: 'id_condition',
    restore: (stored) => [
      tag
        .split('/')
        .slice(0, -1)
        .reduceRight(
          (inner, name) => new XmlNode(name, '', [inner]),
          stored.condition('id_condition'),
        ),
    ],
  });
}

/** A condition is injected as its XML. */
export const conditionKey: ConvertedKey = {
  tag: 'compare/condition',
  convert: (xml) => parseXml(xml, 'the injected condition'),
};
