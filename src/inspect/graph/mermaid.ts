import { ARROWS, type ArrowStyle, type Box, type Diagram } from './diagram';

const FILLS = { slowest: '#ffd98a', failed: '#ffb3b3' };

/**
 * Mermaid reads markup inside quotes too, so all signs that could be any are written as numbers.
 */
function label(lines: readonly string[]): string {
  const escaped = lines.map((line) =>
    line.replace(/["#&<>`*_\\%$]|[\0-\x1f]/g, (sign) => `#${sign.charCodeAt(0)};`),
  );
  return `"${escaped.join('<br>')}"`;
}

export function toMermaid({ boxes, arrows, notes }: Diagram): string {
  const id = (box: Box): string => `n${boxes.indexOf(box)}`;
  const lines = [
    ...boxes.map(
      (box) => `${id(box)}[${label([box.name, box.type, ...(box.caption ? [box.caption] : [])])}]`,
    ),
    ...boxes.flatMap((box) => (box.state ? [`style ${id(box)} fill:${FILLS[box.state]}`] : [])),
    ...notes.map(({ text }, at) => `note${at}>${label(text.trim().split('\n'))}]`),
    ...arrows.flatMap(({ from, to, kind }, at) => {
      const { colour, dashes, meaning }: ArrowStyle = ARROWS[kind];
      const text = ['distribute', 'copy', 'target', 'always', 'success'].includes(kind)
        ? ''
        : `|${meaning}|`;
      return [
        `${id(from)} ${dashes ? '-.->' : '-->'}${text} ${id(to)}`,
        `linkStyle ${at} stroke:${colour}`,
      ];
    }),
  ];
  return `flowchart LR\n${lines.map((line) => `  ${line}\n`).join('')}`;
}
