/** A definition as boxes and arrows, where Spoon saved them. */
import type { TransformationRun } from '../../core/engine/transformation-run';
import { count } from '../../core/errors';
import type {
  Definition,
  Hop,
  JobDefinition,
  StepDefinition,
  TransformationDefinition,
} from '../../core/model/definition';
import type { XmlNode } from '../../core/model/xml';
import { sameName } from '../../core/names';
import { toInt } from '../../core/values/java-text';

export interface Box {
  readonly name: string;
  readonly type: string;
  readonly x: number;
  readonly y: number;
  /** What it did in a run. */
  caption?: string;
  state?: 'slowest' | 'failed';
}

/** The colours of the Spoon guide. */
export const ARROWS = {
  distribute: { colour: '#1a8f3c', meaning: 'distributes rows' },
  copy: { colour: '#d62728', meaning: 'copies rows' },
  info: { colour: '#d4a800', meaning: 'info, distributed' },
  infoCopy: { colour: '#c71fb8', meaning: 'info, copied' },
  target: { colour: '#222222', meaning: 'chosen rows' },
  unused: { colour: '#f08c00', meaning: 'never used', dashes: '2 4' },
  error: { colour: '#d62728', meaning: 'error rows', dashes: '3 4', bold: true },
  disabled: { colour: '#a8a8a8', meaning: 'disabled' },
  always: { colour: '#222222', meaning: 'always' },
  success: { colour: '#1a8f3c', meaning: 'on success' },
  failure: { colour: '#d62728', meaning: 'on failure' },
};
export type ArrowKind = keyof typeof ARROWS;

export interface ArrowStyle {
  readonly colour: string;
  readonly meaning: string;
  readonly dashes?: string;
  readonly bold?: boolean;
}

export interface Note {
  readonly text: string;
  readonly x: number;
  readonly y: number;
}

export interface Diagram {
  readonly title: string;
  readonly boxes: readonly Box[];
  readonly arrows: readonly { readonly from: Box; readonly to: Box; readonly kind: ArrowKind }[];
  readonly notes: readonly Note[];
}

/** What has no place of its own stands in a row. */
function placeOf(node: XmlNode | undefined, at: number): { x: number; y: number } {
  return {
    x: toInt(node?.get('xloc'), 40 + 160 * (at % 8)),
    y: toInt(node?.get('yloc'), 40 + 110 * Math.floor(at / 8)),
  };
}

function kindOf({ from, to, enabled }: Hop<StepDefinition>, run: TransformationRun): ArrowKind {
  if (!enabled) {
    return 'disabled';
  }
  if (from.errorHandling && sameName(from.errorHandling.get('target_step'), to.name)) {
    return 'error';
  }
  const [sender] = run.copiesOf(from.name);
  const [receiver] = run.copiesOf(to.name);
  if (receiver?.readsAsInfo(from.name)) {
    return from.distributes ? 'info' : 'infoCopy';
  }
  if (sender?.targets.size) {
    return sender.target(to.name) ? 'target' : 'unused';
  }
  return from.distributes ? 'distribute' : 'copy';
}

function common({ name, node }: Definition): Pick<Diagram, 'title' | 'notes'> {
  return {
    title: name,
    notes: node
      .all('notepads/notepad')
      .map((note, at) => ({ text: note.get('note'), ...placeOf(note, at) })),
  };
}

/** `run` is built, and tells what each hop is for. */
export function transformationDiagram(
  definition: TransformationDefinition,
  run: TransformationRun,
): Diagram {
  const linked = new Set(definition.hops.flatMap(({ from, to }) => [from, to]));
  const drawn = definition.steps.filter(
    (step) => linked.has(step) || step.node.get('GUI/draw') !== 'N',
  );
  const boxes = new Map(
    drawn.map((step, at): [StepDefinition, Box] => {
      const { length: copies } = run.copiesOf(step.name);
      return [
        step,
        {
          name: step.name,
          type: copies > 1 ? `${step.type} ×${copies}` : step.type,
          ...placeOf(step.node.find('GUI'), at),
        },
      ];
    }),
  );
  const arrows = definition.hops.map((hop) => ({
    from: boxes.get(hop.from) as Box,
    to: boxes.get(hop.to) as Box,
    kind: kindOf(hop, run),
  }));
  return { ...common(definition), boxes: [...boxes.values()], arrows };
}

export function jobDiagram(definition: JobDefinition): Diagram {
  const saved = definition.node.all('entries/entry');
  const boxes = new Map(
    definition.entries.map((entry, at) => {
      const own = saved.find(
        (node) => node.get('name') === entry.name && toInt(node.get('nr'), 0) === entry.nr,
      );
      return [entry, { name: entry.name, type: entry.type, ...placeOf(own, at) }];
    }),
  );
  const arrows = definition.hops.map(({ from, to, enabled, when }) => {
    return {
      from: boxes.get(from) as Box,
      to: boxes.get(to) as Box,
      kind: enabled ? when : ('disabled' as const),
    };
  });
  return { ...common(definition), boxes: [...boxes.values()], arrows };
}

/** What a step or entry did in a run. */
export interface Effort {
  readonly name: string;
  readonly rows?: number;
  readonly millis: number;
  readonly failed: boolean;
}

export function addEfforts({ boxes }: Diagram, efforts: readonly Effort[]): void {
  const longest = Math.max(...efforts.map(({ millis }) => millis));
  for (const box of boxes) {
    const effort = efforts.find(({ name }) => name === box.name);
    if (!effort) {
      continue;
    }
    const { rows, millis, failed } = effort;
    if (failed) {
      box.state = 'failed';
    } else if (millis === longest) {
      box.state = 'slowest';
    }
    const time = `${(millis / 1000).toFixed(2)} s`;
    box.caption = [
      rows === undefined ? time : `${count(rows)} rows`,
      box.state === 'slowest' && rows !== undefined ? `slowest, ${time}` : box.state,
    ]
      .filter(Boolean)
      .join(', ');
  }
}
