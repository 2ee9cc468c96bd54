/** Changes to what stands before and after the rows of a sheet. */
import { isInnerLink, type NewCell } from '../editor';
import { cellName, type Gap, rowAfter, withGap } from '../references';
import {
  attribute,
  changed,
  DECLARATION,
  elementPattern,
  elements,
  escaped,
  inner,
  MAIN,
  RELATIONS,
  unescaped,
  withAttributes,
  withInner,
} from './markup';
import { appended, type Package, spreadsheetType } from './package';

const AFTER_ROWS = [
  'sheetCalcPr',
  'sheetProtection',
  'protectedRanges',
  'scenarios',
  'autoFilter',
  'sortState',
  'dataConsolidate',
  'customSheetViews',
  'mergeCells',
  'phoneticPr',
  'conditionalFormatting',
  'dataValidations',
  'hyperlinks',
  'printOptions',
  'pageMargins',
  'pageSetup',
  'headerFooter',
  'rowBreaks',
  'colBreaks',
  'customProperties',
  'cellWatches',
  'ignoredErrors',
  'smartTags',
  'drawing',
  'legacyDrawing',
  'legacyDrawingHF',
  'drawingHF',
  'picture',
  'oleObjects',
  'controls',
  'mc:AlternateContent',
  'webPublishItems',
  'tableParts',
  'extLst',
];
/** These hold elements with the names of those above. */
const NESTING = elementPattern('conditionalFormatting|customSheetViews|autoFilter');

/** Changes an element after the rows, where Excel insists on their order. */
export function changedInTail(
  tail: string,
  name: string,
  change: (element: string) => string,
): string {
  if (elementPattern(name, '').test(tail)) {
    return tail.replace(elementPattern(name, ''), change);
  }
  const followers = AFTER_ROWS.slice(AFTER_ROWS.indexOf(name) + 1).join('|');
  const flat = tail.replace(NESTING, (element, kind: string) => `<${kind}`.padEnd(element.length));
  const at = flat.search(new RegExp(`<(${followers}|/worksheet)[\\s/>]`));
  return tail.slice(0, at) + change(`<${name}/>`) + tail.slice(at);
}

/** Rows that were put into some sheet, as another part sees them. */
export interface Move {
  readonly gap: Gap;
  readonly sheetName: string;
  readonly isLocal: boolean;
}

/** Adjusts the formulas and ranges in any XML of a workbook. */
export function moved(xml: string, { gap, sheetName, isLocal }: Move): string {
  const adjust = (text: string): string =>
    escaped(withGap(unescaped(text), gap, sheetName, isLocal));
  const result = xml.replace(
    /(<(?:\w+:)?(?:f|formula\d?|definedName|sqref)(?:\s[^>]*)?(?<!\/)>)([^<]+)/g,
    (_, tag: string, text: string) => tag + adjust(text),
  );
  return isLocal
    ? result.replace(
        /(<[^<>]*\s(?:sq)?ref=")([^"]+)/g,
        (_, start: string, text: string) => start + adjust(text),
      )
    : result;
}

export function movedCommentBoxes(vml: string, gap: Gap): string {
  return vml.replace(
    /(<\w+:Row>)(\d+)/g,
    (_, tag: string, row: string) => tag + rowAfter(gap, Number(row)),
  );
}

export function withWidth(head: string, column: number, width: number): string {
  const number = column + 1;
  return changed(head.concat('</>'), 'cols', '', (list) => {
    const range = (element: string): number[] => [
      Number(attribute(element, 'min')),
      Number(attribute(element, 'max')),
    ];
    let own = '<col/>';
    const others = elements(inner(list), 'col').flatMap((element) => {
      const [min, max] = range(element);
      if (min > number || max < number) {
        return element;
      }
      own = element;
      return [
        ...(min < number ? [withAttributes(element, { max: number - 1 })] : []),
        ...(max > number ? [withAttributes(element, { min: number + 1 })] : []),
      ];
    });
    const all = [
      ...others,
      withAttributes(own, { min: number, max: number, width, customWidth: 1 }),
    ];
    return withInner(list, all.sort((a, b) => range(a)[0] - range(b)[0]).join(''));
  }).slice(0, -'</>'.length);
}

export function withValidationsExtended(tail: string, row: number, lastRow: number): string {
  const extend = (area: string): string => {
    const [, left, top, right = left, bottom = top] =
      /^([A-Z]+)(\d+)(?::([A-Z]+)(\d+))?$/.exec(area) ?? [];
    return Number(top) <= row + 1 && Number(bottom) > row && Number(bottom) <= lastRow
      ? `${left}${top}:${right}${lastRow + 1}`
      : area;
  };
  return tail.replace(elementPattern('dataValidation'), (element) =>
    withAttributes(element, {
      sqref: attribute(element, 'sqref')?.split(' ').map(extend).join(' '),
    }),
  );
}

export interface Placed<T> {
  readonly row: number;
  readonly column: number;
  readonly value: T;
}

function without(list: string, item: string, replacing: readonly Placed<unknown>[]): string {
  const names = new Set(replacing.map(({ row, column }) => cellName(row, column)));
  return list.replace(elementPattern(item), (element) =>
    names.has(attribute(element, 'ref') ?? '') ? '' : element,
  );
}

/** Excel takes a workbook for damaged if an address has signs that a URI cannot have. */
function asUri(link: string): string {
  return link.replace(/[\s"<>^`{|}]|%(?![\da-f]{2})/gi, encodeURIComponent);
}

export function withLinks(
  tail: string,
  links: readonly Placed<string>[],
  parts: Package,
  sheet: string,
): string {
  const ids = parts.relate(
    sheet,
    'hyperlink',
    links.flatMap(({ value }) => (isInnerLink(value) ? [] : asUri(value))),
  );
  let used = 0;
  const added = links.map(({ row, column, value }) =>
    withAttributes('<hyperlink/>', {
      ref: cellName(row, column),
      ...(isInnerLink(value) ? { location: value } : { 'r:id': ids[used++] }),
    }),
  );
  return changedInTail(tail, 'hyperlinks', (list) =>
    withAttributes(appended(without(list, 'hyperlink', links), added.join('')), {
      'xmlns:r': RELATIONS,
    }),
  );
}

const OFFICE = 'urn:schemas-microsoft-com';
const BOX_TYPE =
  '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe"><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>';

function commentBox({ row, column }: Placed<unknown>, id: number): string {
  return (
    `<v:shape id="_x0000_s${id}" type="#_x0000_t202" style="position:absolute;visibility:hidden" fillcolor="#ffffe1"` +
    ` xmlns:v="${OFFICE}:vml" xmlns:x="${OFFICE}:office:excel"><v:textbox/><x:ClientData ObjectType="Note">` +
    `<x:Anchor>${column + 1}, 15, ${row}, 2, ${column + 3}, 15, ${row + 4}, 2</x:Anchor><x:AutoFill>False</x:AutoFill>` +
    `<x:Row>${row}</x:Row><x:Column>${column}</x:Column></x:ClientData></v:shape>`
  );
}

/** A comment is a text in one part, and a box in a drawing of the old kind. */
export function withComments(
  tail: string,
  comments: readonly Placed<NonNullable<NewCell['comment']>>[],
  parts: Package,
  sheet: string,
): string {
  let texts = parts.related(sheet, 'comments');
  let boxes = parts
    .relations(sheet)
    .find(({ id }) => id === attribute(elements(tail, 'legacyDrawing')[0], '\\w+:id'))?.part;
  if (!texts) {
    parts.relate(sheet, 'comments', [
      (texts = parts.create('xl/comments1.xml', spreadsheetType('comments'))),
    ]);
    parts.setText(
      texts,
      `${DECLARATION}<comments xmlns="${MAIN}"><authors/><commentList/></comments>`,
    );
  }
  if (!boxes) {
    boxes = parts.create(
      'xl/drawings/vmlDrawing1.vml',
      'application/vnd.openxmlformats-officedocument.vmlDrawing',
    );
    parts.setText(
      boxes,
      `<xml xmlns:v="${OFFICE}:vml" xmlns:o="${OFFICE}:office:office">${BOX_TYPE}</xml>`,
    );
    const [id] = parts.relate(sheet, 'vmlDrawing', [boxes]);
    tail = changedInTail(tail, 'legacyDrawing', (element) =>
      withAttributes(element, { 'xmlns:r': RELATIONS, 'r:id': id }),
    );
  }
  const old = parts.text(texts);
  const known = elements(old, 'author').length;
  const authors = new Map(
    [...new Set(comments.map(({ value }) => value.author))].map((name, at) => [name, known + at]),
  );
  const added = comments.map(
    ({ row, column, value }) =>
      `<comment ref="${cellName(row, column)}" authorId="${authors.get(value.author)}"><text><t xml:space="preserve">${escaped(value.text)}</t></text></comment>`,
  );
  const withAuthors = changed(old, 'authors', 'commentList', (list) =>
    appended(list, [...authors.keys()].map((name) => `<author>${escaped(name)}</author>`).join('')),
  );
  parts.setText(
    texts,
    changed(withAuthors, 'commentList', '', (list) =>
      appended(without(list, 'comment', comments), added.join('')),
    ),
  );
  const boxed = new Set(elements(old, 'comment').map((comment) => attribute(comment, 'ref')));
  parts.change(boxes, (vml) => {
    const last = [...vml.matchAll(/_x0000_s(\d+)/g)].reduce(
      (most, [, id]) => Math.max(most, Number(id)),
      1024,
    );
    const shapes = comments
      .filter(({ row, column }) => !boxed.has(cellName(row, column)))
      .map((comment, at) => commentBox(comment, last + at + 1));
    return vml.replace('</xml>', () => `${shapes.join('')}</xml>`);
  });
  return tail;
}
