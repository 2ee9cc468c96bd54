import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { XmlDocument } from 'libxml2-wasm';
import { KettleError } from '../../src/core/errors';
import { parseXml, rootElement } from '../../src/formats/xml/tree';
import { NODE_STYLE, writeXml } from '../../src/formats/xml/write';
import { compileXPath } from '../../src/formats/xml/xpath/compile';
import { nodesOf } from '../../src/formats/xml/xpath/values';

const XML =
  '<a i="1"><b i="2" j="x">3<a i="4">5</a>6</b><!--7--><c><b>8</b><b i="9"> x  y </b><c/></c><b j="3">2</b></a>';
const parse = (text: string) => parseXml(text, () => undefined);

test('gives what libxml2 gives', () => {
  const axis = fc.constantFrom(
    '',
    '',
    ...'descendant descendant-or-self ancestor ancestor-or-self following following-sibling preceding preceding-sibling self parent'
      .split(' ')
      .map((name) => `${name}::`),
  );
  const { expression } = fc.letrec<Record<'step' | 'path' | 'expression', string>>((tie) => ({
    step: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('b', '*', '.', '..'),
      fc
        .tuple(axis, fc.constantFrom('a', 'b', 'c', '*', 'node()', 'text()'))
        .map((parts) => parts.join('')),
      fc
        .tuple(
          axis,
          fc.oneof(fc.constantFrom('1', '2', 'last()', 'position() > 1'), tie('expression')),
        )
        .map(([way, test]) => `${way}*[${test}]`),
    ),
    path: fc
      .tuple(
        fc.constantFrom('', '/', '//'),
        tie('step'),
        fc.constantFrom('/', '//'),
        tie('step'),
        fc.constantFrom('', '', '/@i', '/@*'),
      )
      .map((parts) => parts.join('')),
    expression: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('2', "'x'", '@i', 'b'),
      tie('path'),
      fc.tuple(tie('path'), tie('path')).map(([a, b]) => `(${a} | ${b})[2]`),
      fc
        .tuple(
          fc.constantFrom(
            'count',
            'sum',
            'name',
            'not',
            'normalize-space',
            'string-length',
            'number',
          ),
          tie('path'),
        )
        .map(([name, path]) => `${name}(${path})`),
      fc
        .tuple(
          tie('expression'),
          fc.constantFrom('=', '!=', '<', '>=', '+', '-', 'mod', 'and', 'or'),
          tie('expression'),
        )
        .map(([a, sign, b]) => `(${a}) ${sign} ${b}`),
    ),
  }));
  const ours = rootElement(parse(XML));
  const theirs = XmlDocument.fromString(XML);
  fc.assert(
    fc.property(expression, (path) => {
      const got = compileXPath(path)(ours);
      const wanted = theirs.root.eval(path);
      if (typeof got !== 'object') {
        return expect(got).toBe(wanted);
      }
      // The binding cannot hand over the document node.
      expect(got.map(({ text }) => text)).toEqual(
        got.map((_, at) => theirs.root.eval(`string((${path})[${at + 1}])`)),
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
  theirs.dispose();
});

test('any text gives a value or an error for the user', () => {
  const noise = (...parts: string[]) =>
    fc.array(fc.constantFrom(...parts), { maxLength: 12 }).map((all) => all.join(''));
  const paths = noise(
    ...'/@*.[]()|,-=$\'"',
    '::',
    'a',
    'p:',
    '1',
    ' or ',
    'count(',
    'text()',
    'child::',
    'toString',
  );
  const texts = noise(
    '<a>',
    '</a>',
    '&e;',
    '&',
    '<!DOCTYPE a [',
    ']>',
    '<!ENTITY e "',
    '">',
    '<!ATTLIST a b CDATA "',
    '&#9999999;',
    '<a b="',
    '<![CDATA[',
  );
  const document = parse(XML);
  fc.assert(
    fc.property(paths, texts, (path, text) => {
      for (const work of [() => compileXPath(path)(document), () => parse(text)]) {
        try {
          work();
        } catch (error) {
          expect(error).toBeInstanceOf(KettleError);
        }
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('a node that is cut out brings its namespaces', () => {
  const [node] = nodesOf(
    compileXPath('//p:b')(
      parse('<a xmlns="u" xmlns:p="v" xmlns:q="w"><p:b x="&quot;"><c/></p:b></a>'),
    ),
  );
  expect(writeXml(node, NODE_STYLE)).toBe('<p:b xmlns:p="v" x="&quot;"><c xmlns="u"/></p:b>');
});
