import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { LocalFile } from '../../src/core/files/local-file';
import { compileStylesheet } from '../../src/formats/xml/xslt';
import { ROOT, Sandbox } from '../support/sandbox';

const read = (name: string) => fs.readFileSync(path.join(ROOT, 'fixtures/xslt', name), 'utf8');
const box = new Sandbox({ 'base.xsl': read('base.xsl'), 'names.xml': read('names.xml') });
const table = read('stylesheets.tsv')
  .trimEnd()
  .split('\n')
  .map((line, at) => {
    const [body, xalan, saxon] = line.split('\t');
    return { line: at + 1, body, xalan, saxon };
  });

async function resultOf(body: string, factory: 'JAXP' | 'SAXON'): Promise<string> {
  const file = new LocalFile(box.write('main.xsl', read('frame.xsl').split('BODY').join(body)));
  try {
    const stylesheet = await compileStylesheet(file, { factory, outputProperties: [] }, {} as any);
    return stylesheet.transform(read('data.xml'), { given: 'outside' }).replaceAll('\n', '\\n');
  } catch {
    return 'fails';
  }
}

/** Xalan prints these errors and succeeds, moves elements into a namespace, or splits a letter. */
const XALAN_IS_WRONG = [30, 32, 40, 42];

test.each(table)('JAXP gives the result of line $line', async ({ line, body, xalan, saxon }) => {
  const wanted = XALAN_IS_WRONG.includes(line)
    ? saxon.replace(/(?<=\?>)\\n|\\n (?= )/g, '')
    : xalan;
  expect(await resultOf(body, 'JAXP')).toBe(wanted);
});

// SaxonJS takes half a second to compile, so only the lines are run that it got wrong by itself.
test.each(table.filter(({ line }) => [1, 2, 5, 9, 11, 16, 50].includes(line)))(
  'SAXON gives the result of line $line',
  async ({ body, saxon }) => {
    expect(await resultOf(body, 'SAXON')).toBe(saxon);
  },
);

test.each(['include', 'import'])('SAXON is corrected in what xsl:%s names', async (kind) => {
  const template = '<xsl:template match="/"><xsl:value-of select="floor(/n)"/></xsl:template>';
  const sheet = (body: string) =>
    `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${body}</xsl:stylesheet>`;
  box.write('parts/inner é.xsl', sheet(template));
  box.write('parts/outer.xsl', sheet(`<xsl:${kind} href="inner%20é.xsl"/>`));
  const main = sheet(`<xsl:${kind} href="parts/outer.xsl"/><xsl:output method="text"/>`);
  const settings = { factory: 'SAXON', outputProperties: [] } as const;
  const file = new LocalFile(box.write('top.xsl', main));
  const stylesheet = await compileStylesheet(file, settings, {} as any);
  expect(stylesheet.transform('<n>2.5</n>', {})).toBe('2');
});
