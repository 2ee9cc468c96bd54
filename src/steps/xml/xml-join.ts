import { count, DataError, defineStep, flag, quote, streamRows, text } from '../../core/engine';
import { defineGuard } from '../../core/guards';
import { charset } from '../../core/values/charset';
import { parseXml, rootElement, type TreeNode } from '../../formats/xml/tree';
import { declaration, transformerStyle, writeXml } from '../../formats/xml/write';
import { compileXPath, type XPath } from '../../formats/xml/xpath/compile';
import { nodesOf } from '../../formats/xml/xpath/values';
import { column, javaFormatter, reader, rowComparator } from '../../core/values';

const secondTarget = defineGuard<{ from: string }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ from }) =>
    `"${from}" gives several rows, and all but the first would be dropped; ` +
    'join them into one document first',
});

/**
 * All its nodes share the place of the last node before them, so that no other has to be numbered
 * again.
 */
function graft(target: TreeNode, fragment: TreeNode): void {
  let last = target;
  while (last.children.length > 0) {
    last = last.children[last.children.length - 1];
  }
  const renumber = (node: TreeNode): void => {
    node.order = last.order;
    for (const inner of [...node.attributes, ...node.children]) {
      renumber(inner);
    }
  };
  renumber(fragment);
  target.append(fragment);
}

function dropEmpty(node: TreeNode): void {
  node.children.forEach(dropEmpty);
  if (node.kind !== 'document') {
    node.children = node.children.filter(
      ({ kind, attributes, children }) =>
        kind !== 'element' || attributes.length + children.length > 0,
    );
  }
}

/**
 * Kettle puts the key in the place of each `?`. Here it is a variable, so that a key with a quote
 * in it stays a value.
 */
function keyedXPath(path: string, key: () => string): XPath {
  const bound = path.replace(/"[^"]*"|'[^']*'|\?/g, (part) => {
    if (part === '?') {
      return 'number($key)';
    }
    return part.includes('?')
      ? `concat(${part.replaceAll('?', `${part[0]},$key,${part[0]}`)})`
      : part;
  });
  const options = { defaultNamespaces: true, variable: () => key };
  // Alone, it says that the field holds the path.
  if (path.trim() === '?') {
    return (node) => compileXPath(key(), options)(node);
  }
  // Where it stands for a name, the path has to be compiled for each key.
  if (!/[\w/@:-]\?|\?[\w/[]|^\?/.test(path.replace(/"[^"]*"|'[^']*'/g, '""'))) {
    return compileXPath(bound, options);
  }
  return (node) => {
    if (!/^[\p{L}\p{N}_.:/-]*$/u.test(key())) {
      throw new DataError(`${quote(key())} cannot stand for a name in the XPath`);
    }
    return compileXPath(path.replaceAll('?', key()), options)(node);
  };
}

export default defineStep({
  title: 'XML join',
  summary: 'Puts the XML of many rows into the XML of one.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    resultField: text('valueXMLfield'),
    targetStep: text('targetXMLstep'),
    targetField: text('targetXMLfield'),
    sourceStep: text('sourceXMLstep'),
    sourceField: text('sourceXMLfield'),
    xpath: text('targetXPath'),
    byKey: flag('complexJoin', { about: 'a ? in the XPath stands for the compare field' }),
    keyField: text('joinCompareField'),
    encoding: text('encoding'),
    omitDeclaration: flag('omitXMLHeader'),
    omitEmpty: flag('omitNullValues'),
  },
  injection: {
    keys: {
      TARGET_XML_STEP: 'targetXMLstep',
      TARGET_XML_FIELD: 'targetXMLfield',
      TARGET_XPATH: 'targetXPath',
      SOURCE_XML_STEP: 'sourceXMLstep',
      SOURCE_XML_FIELD: 'sourceXMLfield',
      COMPLEX_JOIN: 'complexJoin',
      JOIN_COMPARE_FIELD: 'joinCompareField',
      VALUE_XML_FIELD: 'valueXMLfield',
      ENCODING: 'encoding',
      OMIT_XML_HEADER: 'omitXMLHeader',
      OMIT_NULL_VALUES: 'omitNullValues',
    },
  },
  infoSteps: ({ targetStep, sourceStep }) => [targetStep, sourceStep],
  prepare({ options, step }) {
    const targets = step.info(options.targetStep);
    const sources = step.info(options.sourceStep);
    const targetOf = reader(targets.layout.require(options.targetField), 'String');
    const fragmentOf = reader(sources.layout.require(options.sourceField), 'String');
    const keyField = options.byKey ? sources.layout.require(options.keyField) : undefined;
    const formatKey = keyField && javaFormatter(keyField);
    const style = transformerStyle(charset(options.encoding || 'UTF-8'));
    let key = '';
    const find = keyField
      ? keyedXPath(options.xpath, () => key)
      : compileXPath(options.xpath, { defaultNamespaces: true });

    function parse(xml: string | null, where: string, field: string): TreeNode {
      try {
        return parseXml(xml ?? '');
      } catch (error) {
        throw DataError.from(error, { where, field });
      }
    }

    function placeIn(document: TreeNode): TreeNode {
      const [found] = nodesOf(find(document));
      if (found?.kind === 'element') {
        return found;
      }
      throw new DataError(
        `the XPath ${options.xpath} finds no ` +
          `element${keyField ? ` for the key ${quote(key)}` : ''}`,
      );
    }

    return streamRows(
      targets.layout.append(column(options.resultField, 'String')),
      async function* () {
        const [row, ...more] = (await targets.next()) ?? [];
        if (!row) {
          return;
        }
        const document = parse(
          targetOf(row),
          `row 1 of "${options.targetStep}"`,
          options.targetField,
        );
        const fixed = keyField ? undefined : placeIn(document);
        let number = 0;
        for await (const batch of sources) {
          for (const source of batch) {
            const fragment = parse(
              fragmentOf(source),
              `row ${count(++number)} of "${options.sourceStep}"`,
              options.sourceField,
            );
            if (keyField) {
              key = formatKey?.(source[keyField.index]) ?? '';
            }
            graft(fixed ?? placeIn(document), rootElement(fragment));
          }
        }
        const compare = rowComparator(targets.layout.fields);
        for (
          let rest = more.length > 0 ? more : await targets.next();
          rest;
          rest = await targets.next()
        ) {
          if (rest.some((other) => compare(row, other) !== 0)) {
            secondTarget.trip({ from: options.targetStep });
            break;
          }
        }
        if (options.omitEmpty) {
          dropEmpty(document);
        }
        yield [
          [
            ...row,
            (options.omitDeclaration ? '' : declaration(options.encoding)) +
              writeXml(document, style),
          ],
        ];
      },
    );
  },
});
