import { escapeXml } from '../../core/xml-entities';
import {
  ARROWS,
  type ArrowKind,
  type ArrowStyle,
  type Box,
  type Diagram,
  type Note,
} from './diagram';

/**
 * Spoon's icons are 32 pixels wide and have only a name below them; ours have more lines, so they
 * stand further apart.
 */
const SPREAD = 1.25;
const HALF = 18;
const LINE = 14;
const LETTER = 6.4;
const MARGIN = 24;
const FILLS = { plain: '#e8eef7', slowest: '#ffd98a', failed: '#ffb3b3' };

const STYLE_SHEET = [
  'text{font-size:12px;fill:#1c2430}',
  '.label,.icon{text-anchor:middle}',
  '.label{paint-order:stroke;stroke:#fff;stroke-width:3px;stroke-linejoin:round}\n',
  '.icon,.title,.count{font-weight:bold}',
  '.icon{fill:#51627d}',
  '.title{font-size:15px}',
  '.type{font-size:10px;fill:#6b7685}',
  '.count,.note{font-size:11px}',
  '.note{white-space:pre}',
].join('');

interface Shape {
  readonly svg: string;
  /** Left, top, right and bottom. */
  readonly bounds: readonly [number, number, number, number];
}

const shown = (text: string): string =>
  escapeXml(text.replaceAll('\t', '    ').replace(/[\0-\x1f]/g, ' '));
const centre = ({ x, y }: Box): [number, number] => [(x + 16) * SPREAD, (y + 16) * SPREAD];
const round = (value: number): number => Math.round(value * 10) / 10;
const textAt = (x: number, y: number, style: string, text: string): string =>
  `<text x="${round(x)}" y="${round(y)}" class="${style}">${shown(text)}</text>`;

function stroke(kind: ArrowKind): string {
  const { colour, dashes, bold }: ArrowStyle = ARROWS[kind];
  const dashing = dashes ? ` stroke-dasharray="${dashes}"` : '';
  return `stroke="${colour}" stroke-width="${bold ? 2.5 : 1.5}"${dashing}`;
}

function arrow(from: Box, to: Box, kind: ArrowKind): string {
  const [x1, y1] = centre(from);
  const [x2, y2] = centre(to);
  const angle = round((Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI);
  // As in Spoon, the head stands on the line, where no label hides it.
  const x = round(x1 + (x2 - x1) * 0.6);
  const y = round(y1 + (y2 - y1) * 0.6);
  const placing = `translate(${x} ${y}) rotate(${angle})`;
  const line = `<path d="M${x1} ${y1}L${x2} ${y2}" ${stroke(kind)}/>`;
  const head = `<path d="M5 0L-6 -5V5Z" fill="${ARROWS[kind].colour}" transform="${placing}"/>`;
  return line + head;
}

function initialsOf(type: string): string {
  const isCamelCase = !type.includes('_') && /[a-z]/.test(type);
  const initials = type.match(isCamelCase ? /^.|[A-Z](?=[a-z])/g : /(?<=^|_)[A-Z]/g) ?? [];
  return initials.slice(0, 3).join('').toUpperCase();
}

function box(one: Box): Shape {
  const [x, y] = centre(one);
  const name = one.name.match(/\S.{0,21}(?=\s|$)|\S+/g) ?? [];
  const lines = [
    ...name.map((text) => ['name', text]),
    ['type', one.type],
    ...(one.caption ? [['count', one.caption]] : []),
  ];
  const icon =
    `<rect x="${x - HALF}" y="${y - HALF}" width="${2 * HALF}" height="${2 * HALF}" rx="7" ` +
    `fill="${FILLS[one.state ?? 'plain']}" stroke="#51627d"/>`;
  const labels = lines.map(([style, text], at) =>
    textAt(x, y + HALF + LINE * (at + 1), `label ${style}`, text),
  );
  const reach = Math.max(HALF, ...lines.map(([, text]) => (text.length * LETTER) / 2));
  return {
    svg: `<g>${icon}${textAt(x, y + 4, 'icon', initialsOf(one.type))}${labels.join('')}</g>`,
    bounds: [x - reach, y - HALF, x + reach, y + HALF + LINE * lines.length],
  };
}

function note({ text, x: left, y: top }: Note): Shape {
  const x = left * SPREAD;
  const y = top * SPREAD;
  const lines = text.trimEnd().split('\n');
  const width = round(lines.reduce((most, line) => Math.max(most, line.length), 0) * 6.1 + 16);
  const height = lines.length * LINE + 10;
  const paper =
    `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="#fffbd1" ` +
    'stroke="#d8cf7a"/>';
  const writing = lines
    .map((line, at) => textAt(x + 8, y + LINE * (at + 1) + 1, 'note', line))
    .join('');
  return {
    svg: `<g>${paper}${writing}</g>`,
    bounds: [x, y, x + width, y + height],
  };
}

function legend(kinds: readonly ArrowKind[], left: number, y: number): Shape {
  let x = left;
  const items = kinds.map((kind) => {
    const meaning = textAt(x + 28, y + 4, 'type', ARROWS[kind].meaning);
    const item = `<path d="M${x} ${y}h22" ${stroke(kind)}/>${meaning}`;
    x = round(x + 46 + ARROWS[kind].meaning.length * 5.6);
    return item;
  });
  return { svg: items.join(''), bounds: [left, y, x, y] };
}

function boundsOf(shapes: readonly Shape[]): number[] {
  const extreme = (side: number): number =>
    shapes
      .map(({ bounds }) => bounds[side])
      .reduce((a, b) => (side < 2 ? Math.min(a, b) : Math.max(a, b)));
  return [0, 1, 2, 3].map((side) => (shapes.length > 0 ? Math.round(extreme(side)) : 0));
}

export function toSvg({ title, boxes, arrows, notes }: Diagram): string {
  const papers = notes.map(note);
  const icons = boxes.map(box);
  const [x, y, , below] = boundsOf([...papers, ...icons]);
  const heading: Shape = {
    svg: textAt(x, y - 20, 'title', title),
    bounds: [x, y - 34, x + title.length * 9, y],
  };
  const key = legend([...new Set(arrows.map(({ kind }) => kind))], x, below + 30);
  const [left, top, right, bottom] = boundsOf([...papers, ...icons, heading, key]).map(
    (edge, side) => edge + (side < 2 ? -MARGIN : MARGIN),
  );
  const view = `${left} ${top} ${right - left} ${bottom - top}`;
  const size = `width="${right - left}" height="${bottom - top}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="${view}" font-family="Helvetica, ` +
      'Arial, sans-serif">',
    `<title>${shown(title)}</title>`,
    `<style>${STYLE_SHEET}</style>`,
    `<rect x="${left}" y="${top}" ${size} fill="#fff"/>`,
    ...papers.map(({ svg }) => svg),
    ...arrows.map(({ from, to, kind }) => arrow(from, to, kind)),
    ...[...icons, heading, key].map(({ svg }) => svg),
    '</svg>\n',
  ].join('\n');
}
