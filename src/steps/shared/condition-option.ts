import { quote, UnsupportedError } from '../../core/errors';
import { defineGuard, defineMend } from '../../core/guards';
import type { ConvertedKey } from '../../core/model/injection';
import { type Column, column } from '../../core/values/column';
import type { Condition, Operator } from './condition';
import { toInt, trim } from '../../core/values/java-text';
import { parser } from '../../core/values/parse';
import { isNumeric, typeNamed, type Value } from '../../core/values/value';
import { custom, type Option } from '../../core/model/options';
import { parseXml, XmlNode } from '../../core/model/xml';
import { DATE_MASK } from '../../core/values/standard-masks';

const OPERATORS: readonly Operator[] = ['OR', 'AND', 'NOT', 'OR NOT', 'AND NOT', 'XOR'];
const TESTS =
  /^(|=|<>|<=?|>=?|REGEXP|IS (NOT )?NULL|IN LIST|CONTAINS|(STARTS|ENDS) WITH|LIKE|TRUE)$/;

const readsByMask = defineMend({
  kind: 'misread-values',
  sentence: "a condition's constant that follows its own mask is read by it, and is not null",
});

const unreadableConstant = defineGuard<{ text: string; type: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ text, type }) =>
    `the condition's constant ${quote(text)} is no ${type}, and would count as null; ` +
    'correct it or its type',
});

/** Undefined if the text is no such value. */
function attempt(notation: Column, text: string | null): Value | undefined {
  try {
    return parser(notation)(text);
  } catch {
    return undefined;
  }
}

/** A constant is saved in a fixed notation, whatever its mask. Kettle takes any other for null. */
function readConstant(node: XmlNode): Condition['constant'] {
  const type = typeNamed(node.get('type')) ?? 'String';
  const [length, precision] = ['length', 'precision'].map((tag) => toInt(node.get(tag), -1));
  const constant = column(node.get('name'), type, {
    length,
    precision,
    ...(node.get('mask') && { mask: node.get('mask') }),
  });
  const timestampMask = type === 'Timestamp' ? constant.mask : '';
  const mask = type === 'Date' ? DATE_MASK : timestampMask;
  const notation = column('', type, {
    mask,
    ...(isNumeric(type) && { decimal: '.', grouping: ',' }),
  });
  const saved = node.isYes('isnull') ? null : node.get('text') || null;
  const text = type === 'String' ? saved : saved && trim(saved);
  function read(isUsed: boolean): Value {
    const value = attempt(notation, text);
    if (value !== undefined || !isUsed) {
      return value ?? null;
    }
    const byMask = constant.mask ? attempt(constant, text) : undefined;
    if (byMask !== undefined) {
      return readsByMask.applies() ? byMask : null;
    }
    unreadableConstant.trip({ text: text ?? '', type });
    return null;
  }
  return { column: constant, read };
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
